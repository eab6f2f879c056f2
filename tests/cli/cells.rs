//! The game between cells.

use mxl::{Channel, Measure, Results};
use serde_json::Value;

use crate::sandbox::{SMALL, Sandbox, assert_close, json, number};

const CHANNEL: &str = "
network: {cells: 3, users: 7, rx_antennas: 3, tx_antennas: [2, 2, 4]}
channel: {model: rayleigh, snr_db: 10, cross_db: -10}
";

fn sandbox(rest: &str) -> Sandbox {
    Sandbox::with(&format!("{CHANNEL}{rest}"))
}

fn sum(numbers: &Value) -> f64 {
    numbers.as_array().unwrap().iter().map(number).sum()
}

#[test]
fn every_method_plays_the_game_and_the_results_open_again() {
    let sandbox = sandbox(
        "
runs: 2
frames: 4000
save: [rates]
algorithms:
  - {kind: uniform}
  - {kind: iwf}
  - {kind: swf}
  - {kind: iwf0}
  - {kind: mxl, step: 1}
  - {kind: mxl0+, tuning: {runs: 4}}
  - {kind: mxl0-auto}
  - {kind: mxl0-robust, noise: 0.001}
  - {kind: codebook, frames: 20}
  - {kind: iwmmse}
figures: [{name: gap, of: last}, {name: rate, y: rate, of: transmitted, baselines: true}]
table: {against: iwf}",
    );
    let printed = sandbox.ok("run m.yaml --out o");
    printed.says("7 users in 3 cells").says("Nash gap");
    assert!(!printed.stdout.contains("optimum"), "{}", printed.stdout);
    let runs = sandbox.runs("o");
    for run in &runs {
        assert!(run["optimum"].is_null() && run["relative_gap"]["transmitted"].is_null(), "{run}");
        assert_close(&run["rate"]["last"], sum(&run["cell_rates"]), 1e-9);
        assert_close(&run["rate"]["last"], sum(&run["user_rates"]), 1e-9);
        let gap = number(&run["relative_gap"]["last"]);
        assert_close(&run["nash_gap"]["last"], gap * number(&run["uniform_nash_gap"]), 1e-12);
        match run["kind"].as_str().unwrap() {
            "uniform" => assert_close(&gap.into(), 1.0, 1e-9),
            "iwf" | "iwf0" => assert!(gap < 1e-7, "{run}"),
            // A cooperating user does not give its best response, and the sum over the cells gains by that.
            "iwmmse" => {
                let selfish = &runs[2 + run["run"].as_u64().unwrap() as usize];
                assert!(gap > 0.01 && number(&run["rate"]["last"]) > number(&selfish["rate"]["last"]), "{run}");
            }
            "codebook" | "swf" => assert!(gap < 0.9, "{run}"),
            _ => assert!(gap < 0.15, "{run}"),
        }
    }
    assert_eq!(runs[10]["tuning"]["of"], "transmitted");
    assert_eq!(runs[12]["feedback"], 3 * 4000);
    assert!(sandbox.read("o/gap.svg").contains("Relative Nash gap") && !sandbox.read("o/rate.csv").contains("optimum"));

    let outputs = || ["table.csv", "comparison.csv", "gap.csv"].map(|name| sandbox.read(&format!("o/{name}")));
    let before = outputs();
    sandbox.ok("report o");
    assert_eq!(before, outputs());
    assert_eq!(json(&sandbox.read("o/summary.json"))["format"], 3);
    let opened = Results::open(sandbox.path("o")).unwrap();
    let learner = &opened.runs()[12];
    assert_eq!(learner.nash_gap(Measure::Average), runs[12]["nash_gap"]["average"].as_f64());
    assert_eq!((learner.optimum(), learner.cell_rates().len()), (None, 3));
    sandbox.ok("run m.yaml --out o").says("0 to compute");

    let cells = Channel::from_yaml(CHANNEL).unwrap().cells(0, 1).unwrap();
    assert_eq!(cells.serving(), [0, 0, 0, 1, 1, 2, 2]);
    assert_close(&runs[1]["uniform_nash_gap"], cells.nash_gap(&cells.uniform()).unwrap(), 1e-9);
    assert_close(&runs[3]["rate"]["last"], cells.equilibrium().unwrap().rate, 1e-4);
}

#[test]
fn cooperation_never_lowers_the_sum_over_the_cells() {
    let rest = "runs: 6\nframes: 60\ncheckpoints_per_decade: 200\nalgorithms: [{kind: iwmmse}]\nsweep: {channel.cross_db: [-20, 0, 10]}";
    for run in mxl::Experiment::from_yaml(&format!("{CHANNEL}{rest}")).unwrap().run().unwrap().runs() {
        let rates: Vec<f64> = run.trace().iter().map(|at| at.rate(Measure::Last).unwrap()).collect();
        assert!(rates.windows(2).all(|pair| pair[1] >= pair[0] - 1e-10) && rates[59] > 1.05 * rates[0], "{rates:?}");
    }
}

#[test]
fn one_cell_gives_the_numbers_of_a_manifest_without_cells() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out plain");
    sandbox.ok("run m.yaml --out one --set network.cells=1 --set channel.cross_db=-3");
    assert_eq!(sandbox.results("plain"), sandbox.results("one"));
}

#[test]
fn cross_links_have_their_level_and_own_links_do_not_depend_on_the_other_cells() {
    let own_cell =
        "network: {users: 64, rx_antennas: 8, tx_antennas: 2}\nchannel: {model: kronecker, snr_db: 10, cross_db: -15}";
    let alone = Channel::from_yaml(own_cell).unwrap().networks(0, 1).unwrap().remove(0);
    let cells = Channel::from_yaml(&own_cell.replace("users", "cells: 2, users")).unwrap().cells(0, 0).unwrap();
    // With all users silent, a gradient is G†G at the user's own base station.
    let silent: Vec<mxl::Matrix> = cells.uniform().iter().map(|own| own.scale(0.0)).collect();
    for (found, gain) in cells.gradients(&silent).unwrap().iter().zip(alone.gains()) {
        assert!((found - gain.ad_mul(gain)).norm() < 1e-9);
    }
    let sandbox = Sandbox::with(&format!("{own_cell}\nframes: 1\nsave: [channels]\nalgorithms: [{{kind: uniform}}]"));
    sandbox.ok("run m.yaml --out o --set network.cells=2");
    let level = |axes: &str, users: &str| {
        let flags = format!("--variable G_* --axes {axes} --select user={users} --json");
        number(
            &json(&sandbox.ok(&format!("solve o/matrices/0.npz {flags} --tx-power-dbm -90 --noise-dbm 0")).stdout)["uniform"],
        )
    };
    assert_close(&(10.0 * (level("user,1,rx,tx", "0:32") / level("user,0,rx,tx", "0:32")).log10()).into(), -15.0, 1.2);
    let again = json(&sandbox.ok("solve o/matrices/0.npz --variable G_* --axes user,cell,rx,tx --json").stdout);
    assert_close(&again["uniform"], number(&sandbox.runs("o")[0]["uniform"]), 1e-9);
}

#[test]
fn inline_gains_have_a_cell_axis_and_serving_says_who_belongs_where() {
    // User 0 is heard with the powers 4 and 1, and user 1 with 9 and 16.
    let sandbox = Sandbox::with(
        "frames: 1\nalgorithms: [{kind: uniform}]
channel: {model: inline, axes: [cell, rx, tx], users: [[[[2]], [[1]]], [[[3]], [[4]]]]}",
    );
    for (serving, ratios) in [("null", [1.4, 9.0f64]), ("[1,0]", [2.8, 18.0 / 17.0]), ("[1,1]", [1.0, 18.0])] {
        sandbox.ok(&format!("run m.yaml --out o --set channel.serving={serving}"));
        (0..2).for_each(|cell| assert_close(&sandbox.runs("o")[0]["cell_rates"][cell], ratios[cell].ln(), 1e-12));
    }
    assert_eq!(sandbox.runs("o")[0]["serving"], serde_json::json!([1, 1]));
    sandbox.ok("run m.yaml --set channel.serving=[1,1]").says("cell 0 of 2 has no user");
    sandbox.expect(2, "run m.yaml --set channel.serving=[0]").says("one for each of the 2 users");
    sandbox.expect(2, "run m.yaml --set channel.serving=[0,2]").says("serving[1]: found 2; the cells are 0 to 1");
}

#[test]
fn solve_says_whether_it_found_an_equilibrium() {
    // Three links share two bands, and each is disturbed by the next alone.
    let sandbox = Sandbox::new();
    let solve = |own: f64, cross: f64, flags: &str| {
        let mut table = "cell,user,rx,tx,re,im\n".to_owned();
        for entry in 0..36usize {
            let [cell, user, rx, tx] = [entry / 12, entry / 4 % 3, entry / 2 % 2, entry % 2];
            let gain = [own, cross, 0.0][(3 + user - cell) % 3] * f64::from(rx == tx) * (1.0 + 0.1 * rx as f64);
            table += &format!("{cell},{user},{rx},{tx},0,{gain}\n");
        }
        sandbox.write("h.csv", table);
        sandbox.ok(&format!("solve h.csv --serving in-order{flags}"))
    };
    solve(3.0, 1.0, "").says("Best responses found a Nash equilibrium");
    solve(3.0, 4.0, "").says("Whole best responses did not settle");
    solve(3.0, 8.0, "").says("found no equilibrium").says("is not an equilibrium");
    let nearest = json(&solve(3.0, 8.0, " --json").stdout);
    assert!(nearest["equilibrium"].is_null() && number(&nearest["nash_gap"]) > 1e-7, "{nearest}");
}

#[test]
fn what_cells_cannot_be_combined_with_is_refused_by_name() {
    let sandbox = sandbox("algorithms: [{kind: mxl0+, tuning: best}]");
    for (settings, message) in [
        ("objective.kind=energy-efficiency --set objective.circuit_power=[0,0,0,1,1,1,1]", "objective, in cell 0"),
        (r#"channel.doppler=0.01 --set figures=[{"y":"gap"}]"#, "have no equilibrium"),
        ("channel.cross_db=null", "channel.cross_db: this key is missing"),
        (r#"channel={"model":"cost2100"}"#, "`cost2100` has one base station"),
        ("network.cells=8", "8 cells and only 7 users"),
        ("network.cells=2000 --set network.users=2000", "at most 4096"),
        ("network.cells=1000 --set network.users=2000", "links"),
        ("algorithms.0.tuning=printed", "does not work with several `cells`"),
        (r#"algorithms=[{"kind":"iwmmse","decoding":"sic"}]"#, "`decoding: sic` does not work"),
        (r#"figures=[{"y":"gap","of":"transmitted"}]"#, "figures[0].of"),
    ] {
        sandbox.expect(2, &format!("run m.yaml --set {settings}")).says(message);
    }
    assert!(!sandbox.path("results").exists());
    sandbox.write("c.yaml", format!("{CHANNEL}checks: [{{kind: feasible-corners, antennas: [2], points: 2}}]"));
    sandbox.expect(2, "verify c.yaml").says("does not work with several `cells`");
}

const MOVING: &str = "
frames: 40
network: {cells: 2, users: 3, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10, cross_db: -6, doppler: 0.02}
algorithms: [{kind: uniform}, {kind: iwf}, {kind: iwmmse}, {kind: codebook}, {kind: mxl, tuning: {runs: 2, of: last}}]
save: [channels, rates]
";

#[test]
fn cells_on_a_channel_that_moves_have_rates_and_no_gap_also_from_a_file() {
    let sandbox = Sandbox::with(MOVING);
    let printed = sandbox.ok("run m.yaml --out o").stdout;
    assert!(printed.contains("no equilibrium") && !printed.contains("gap:"), "{printed}");
    assert_eq!(sandbox.ok("report o").stdout, printed);
    let runs = sandbox.runs("o");
    assert!(runs.iter().all(|run| run["gap"]["last"].is_null() && run["optimum"].is_null()));
    assert_close(&runs[0]["rate"]["mean"], number(&runs[0]["rate"]["last"]), 1e-10);

    let file =
        "{model: file, path: o/matrices/0.npz, variable: 'G_*', axes: [user, frame, cell, rx, tx], serving: [0, 0, 1]}";
    sandbox.write("f.yaml", format!("channel: {file}\nalgorithms: [{{kind: uniform}}, {{kind: iwf}}]"));
    sandbox.ok("run f.yaml --out f");
    for (from_file, run) in sandbox.runs("f").iter().zip(&runs) {
        assert_close(&from_file["rate"]["mean"], number(&run["rate"]["mean"]), 1e-10);
    }
    let flags = "o/matrices/0.npz --variable G_* --serving 0,0,1 --axes user";
    sandbox.expect(2, &format!("solve {flags},frame,cell,rx,tx")).says("have no equilibrium");
    sandbox.ok(&format!("solve {flags},0,cell,rx,tx --circuit-power 0.1")).says("Energy efficiencies are summed");
}

#[test]
fn the_links_of_cells_that_move_have_the_stated_strengths() {
    let sandbox = Sandbox::with(MOVING);
    let fresh = "--set channel.doppler=iid --set frames=4000 --set save=[]";
    sandbox
        .ok(&format!(r#"run m.yaml --out o {fresh} --set channel.snr_db=-40 --set algorithms=[{{"kind":"uniform"}}]"#));
    assert_close(&sandbox.runs("o")[0]["rate"]["mean"], 3.0 * 2.0 * 1e-4, 2e-5);
    // Far above the noise, one antenna against one interferer has E log(1 + cX/Y) = c ln c/(c − 1).
    let strong =
        "--set network.users=2 --set network.rx_antennas=1 --set network.tx_antennas=1 --set channel.snr_db=60";
    sandbox.ok(&format!(r#"run m.yaml --out o {fresh} {strong} --set algorithms=[{{"kind":"uniform"}}]"#));
    let ratio = 10f64.powf(0.6);
    assert_close(&sandbox.runs("o")[0]["rate"]["mean"], 2.0 * ratio * ratio.ln() / (ratio - 1.0), 0.1);
}
