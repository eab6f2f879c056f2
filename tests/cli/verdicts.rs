//! With every default, a study and a claim come to the conclusion that users would feel.

use std::collections::HashMap;

use crate::cases::case;
use crate::sandbox::{Sandbox, assert_close, json, number, project, project_text};

const CELLS: &str = "
runs: 2
frames: 100
network: {cells: 2, users: 4, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10, cross_db: -5}
algorithms: [{kind: iwf}, {kind: mxl0+, step: 0.02, tuning: {runs: 8, search: {radius: [0.2, 0.7]}}}]
";

#[track_caller]
fn assert_cell(row: &HashMap<String, String>, column: &str, expected: f64, tolerance: f64) {
    assert_close(&json(&row[column]), expected, tolerance);
}

#[test]
fn a_comparison_is_of_what_users_got() {
    for (folder, difference, verdict) in
        [("measure-static", -0.533, "lower in most runs"), ("measure-moving", 0.352, "higher in most runs")]
    {
        let sandbox = case(folder);
        sandbox.ok("run m.yaml --out o").says(verdict);
        let row = &sandbox.rows("o/comparison.csv")[0];
        assert_cell(row, "difference", difference, 0.002);
        assert_eq!([&row["verdict"], &row["measure"]], [verdict, "transmitted"]);
        assert!(sandbox.read("o/convergence.svg").contains("Relative gap, transmitted"));
    }
}

#[test]
fn one_key_changes_the_measure_of_all_and_of_changes_one() {
    let sandbox = case("measure-static");
    let tuned = "--set algorithms.1.tuning={runs:\t1,search:\t{step:\t[0.05]}}";
    sandbox.ok(&format!("run m.yaml --out o --set measure=last {tuned}")).says("rate: last");
    assert_cell(&sandbox.rows("o/comparison.csv")[0], "difference", 0.375, 0.002);
    assert!(sandbox.read("o/convergence.svg").contains("last iterate"));
    assert_eq!(sandbox.runs("o")[16]["tuning"]["of"], "last");
    sandbox.ok("run m.yaml --out o --set measure=last --set table.of=mean").says("rate: mean");
    assert!(sandbox.read("o/convergence.svg").contains("last iterate"));
    sandbox.expect(2, "run m.yaml --set measure=total").says("measure: unknown value");
}

#[test]
fn cells_are_judged_by_their_sum_rate_unless_a_gap_is_asked_for() {
    let sandbox = Sandbox::with(CELLS);
    for (change, axis) in [
        ("seed=0", "Sum rate, transmitted"),
        ("figures=[{y:\tgap}]", "Nash gap, last iterate"),
        ("figures=[{of:\taverage}]", "Relative Nash gap, averaged iterate"),
    ] {
        sandbox.ok(&format!("run m.yaml --out o --set {change}"));
        assert!(sandbox.read("o/convergence.svg").contains(axis), "{change}");
    }
    // At the widest radius nothing of the iterate is transmitted, however good it is.
    let tuned = &sandbox.runs("o")[2];
    assert_eq!((&tuned["tuning"]["of"], &tuned["tuned"]["radius"]), (&"transmitted".into(), &0.2.into()));
}

#[test]
fn a_folder_of_the_last_release_keeps_its_measures_and_meets_no_new_refusal() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&project("tests/fixtures/release-8e9661c"), ".");
    for folder in ["problems", "now-refused"] {
        let files = ["table.csv", "convergence.csv"].map(|name| format!("{folder}/{name}"));
        let before = files.clone().map(|file| sandbox.rows(&file));
        sandbox.ok(&format!("report {folder}"));
        assert!(sandbox.read(&format!("{folder}/report.html")).contains(": last"));
        for (old, new) in before.concat().iter().zip(files.map(|file| sandbox.rows(&file)).concat()) {
            assert!(old.iter().all(|(column, cell)| new[column] == *cell), "{old:?} became {new:?}");
        }
    }
    sandbox.expect(2, "run now-refused/manifest.resolved.yaml");
    sandbox.ok("run problems/manifest.resolved.yaml --out problems");
    assert_eq!(json(&sandbox.read("problems/summary.json"))["format"], 3);
}

#[test]
fn a_gain_that_is_noise_gives_no_relative_gap() {
    let sandbox = case("nothing-to-gain");
    for doppler in ["iid", "0.1"] {
        let reply = sandbox.ok(&format!("run m.yaml --out o --set channel.doppler={doppler}"));
        reply.says("gaps are in nats").says("no fixed covariances beat uniform");
        assert!(!reply.stderr.contains("step"), "{}", reply.stderr);
        assert!(sandbox.runs("o").iter().all(|run| run["relative_gap"]["transmitted"].is_null()));
        assert_cell(&sandbox.rows("o/table.csv")[0], "gap_transmitted", 0.0, 0.01);
        assert!(sandbox.read("o/convergence.svg").contains("Gap, transmitted (nats)"));
        assert_eq!(sandbox.ok("report o").stdout, reply.stdout);
    }
    sandbox.ok("run m.yaml --out o --set channel.model=kronecker").says("gaps are relative");
    assert_cell(&sandbox.rows("o/table.csv")[0], "relative_gap_transmitted", 1.0, 0.2);

    let check = "{kind: gap, algorithm: {kind: iwf}, frames: 500, runs: 16, gap: 1, share: 0.5}";
    let channel = project_text("tests/fixtures/cases/nothing-to-gain/m.yaml")
        .lines()
        .skip(2)
        .take(2)
        .collect::<Vec<_>>()
        .join("\n");
    sandbox.write("c.yaml", format!("{channel}\nchecks: [{check}]"));
    sandbox.expect(2, "verify c.yaml").says("luck of its frames");
}

#[test]
fn a_gap_claim_is_about_a_share_and_needs_the_runs_for_it() {
    let sandbox = case("skewed-gaps");
    sandbox.expect(2, "verify claim.yaml").says("write `share: 0.5`");
    sandbox.expect(2, "verify claim.yaml --set checks.0.share=0.9").says("at least `runs: 101`");
    let reply = sandbox.ok("verify claim.yaml --set checks.0.share=0.5 --set checks.0.gap=0.01 --json");
    let finding = &json(&reply.stdout)["claims"][0]["findings"][0];
    assert_eq!((&finding["interval_kind"], &finding["measure"]), (&"exact".into(), &"transmitted".into()));
    assert_close(&finding["interval"][0], 2.5e-5f64.powf(1.0 / 32.0), 1e-9);
}

#[test]
fn a_method_that_follows_the_channel_has_its_advantage() {
    let sandbox = case("advantage-floor");
    sandbox.ok("verify claim.yaml").says("claim: holds");
    let swapped = "--set checks.0.algorithm.kind=codebook --set checks.0.rivals.0.kind=iwf";
    sandbox.expect(1, &format!("verify claim.yaml {swapped}")).says("claim: refuted");
    sandbox.expect(2, "verify claim.yaml --set checks.0.runs=15").says("at least `runs: 16`");
}

#[test]
fn each_run_of_a_claim_has_its_own_realisation() {
    let sandbox = case("claim-first-realisation");
    sandbox.ok("run m.yaml --out o");
    let hits = sandbox.runs("o").iter().filter(|run| number(&run["relative_gap"]["transmitted"]) <= 0.1).count();
    let claim = "verify claim.yaml --set checks.0.share=0.5";
    let reply = sandbox.expect(1, &format!("{claim} --json"));
    assert_close(&json(&reply.stdout)["claims"][0]["findings"][0]["measured"], hits as f64 / 16.0, 0.0);
    sandbox.expect(2, &format!("{claim} --set checks.0.runs=17")).says("holds only 16");
    let tuned = "--set checks.0.algorithm={kind:\tmxl,tuning:\tbest}";
    sandbox.expect(2, &format!("{claim} {tuned}")).says("realisations of the files are reported");
}

#[test]
fn pilots_are_averaged_unless_the_channel_moves() {
    let sandbox = case("pilots-default");
    sandbox.ok("run m.yaml --out o");
    assert_cell(&sandbox.rows("o/table.csv")[0], "relative_gap_transmitted", 0.037, 0.001);
    sandbox.expect(2, "run m.yaml --set channel.doppler=0.01").says("estimate: this key is missing");
}

#[test]
fn the_tuner_does_as_well_as_a_person_and_no_run_breaks_down() {
    let sandbox = case("tuner-local");
    sandbox.ok("run m.yaml --out o");
    let table = sandbox.rows("o/table.csv");
    let [best, by_hand] = [0, 1].map(|row| table[row]["relative_gap_transmitted"].parse::<f64>().unwrap());
    assert!(best <= by_hand, "{best} against {by_hand}");
    assert!(sandbox.runs("o")[..64].iter().all(|run| run["warning"].is_null()));
}

#[test]
fn where_there_is_almost_nothing_to_gain_the_tuner_neither_stands_still_nor_takes_a_needless_risk() {
    let tuned = |network: &str, snr_db: u32, runs: u32| {
        let sandbox = Sandbox::new();
        let algorithms = "[{kind: mxl0+, tuning: best}]";
        let manifest = format!(
            "{{seed: 1, runs: {runs}, frames: 1000, network: {network}, channel: {{model: rayleigh, snr_db: {snr_db}}}, \
             algorithms: {algorithms}, checkpoints_per_decade: 1}}"
        );
        sandbox.write("m.yaml", &manifest);
        sandbox.ok("run m.yaml --out o");
        let gap: f64 = sandbox.rows("o/table.csv")[0]["relative_gap_transmitted"].parse().unwrap();
        assert!(gap < 0.01, "{gap}");
        sandbox.runs("o").iter().filter(|run| !run["warning"].is_null()).count()
    };
    tuned("{users: 2, rx_antennas: 12, tx_antennas: 3}", 25, 16);
    assert_eq!(tuned("{users: 3, rx_antennas: 24, tx_antennas: 2}", 15, 1000), 0);
}

#[test]
fn the_tuner_leaves_the_very_large_steps_that_fail_on_a_few_channels() {
    let sandbox = Sandbox::with(
        "{seed: 1, runs: 600, frames: 200, network: {users: 3, rx_antennas: 3, tx_antennas: 2}, \
         channel: {model: rayleigh, snr_db: 10}, algorithms: [{kind: mxl, tuning: best}], checkpoints_per_decade: 1}",
    );
    sandbox.ok("run m.yaml --out o");
    let far_off = sandbox.runs("o").iter().filter(|run| number(&run["relative_gap"]["transmitted"]) > 0.1).count();
    assert!(far_off <= 6, "{far_off} of 600");
}

#[test]
fn a_user_whom_wmmse_has_all_but_silenced_comes_back() {
    let sandbox = case("wmmse-silenced-user");
    sandbox.ok("run m.yaml --out o");
    assert_close(&sandbox.runs("o")[0]["rate"]["transmitted"], 6.164267, 1e-6);
}

#[test]
fn energy_efficiency_is_solved_at_160_db() {
    let reply = case("high-snr").ok("solve ee.npy --axes user,rx,tx --circuit-power 0.001 --json");
    assert_close(&json(&reply.stdout)["optimum"], 18662.85087, 1e-4);
}

#[test]
fn another_rival_cannot_make_an_advantage_hold() {
    let sandbox = Sandbox::new();
    // `mxl0-auto` has the lower mean gap, and the larger step the lower gap in most runs.
    let claim = "
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
checks:
  - {kind: advantage, algorithm: {kind: mxl, step: 0.07}, frames: 300, runs: 600, ratio: 1,
     rivals: [{kind: mxl, step: 0.075}, {kind: mxl0-auto}], rival_frames: 300}";
    sandbox.write("claim.yaml", claim);
    sandbox.expect(1, "verify claim.yaml").says("claim: refuted");
}

#[test]
fn with_cells_a_verdict_names_the_nash_gap_and_takes_no_other_measure_for_it() {
    let sandbox = Sandbox::with(CELLS);
    sandbox.ok("run m.yaml --out o");
    assert!(sandbox.read("o/report.html").contains("the relative Nash gap of “last” stays under"));
    let claim = "
network: {cells: 2, users: 4, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10, cross_db: -5}
checks:
  - {kind: advantage, algorithm: {kind: iwf}, frames: 100, runs: 32, ratio: 0.5, rivals: [{kind: iwmmse}], rival_frames: 100}";
    sandbox.write("claim.yaml", claim);
    sandbox.ok("verify claim.yaml").says("median Nash gap at T = 100");
    sandbox.expect(2, "verify claim.yaml --set measure=transmitted").says("measure: `transmitted` has no gap");
}
