//! The hexagonal network, and the distribution of the users' rates.

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_close, json, number};

/// Four users in 21 cells leave most cells empty.
const SPARSE: &str = "
runs: 2
frames: 40
checkpoints_per_decade: 1
network: {cells: 21, users: 4, rx_antennas: 2, tx_antennas: 2}
channel: {model: hexagonal}
save: [rates]
algorithms: [{kind: uniform}, {kind: mxl0-robust}, {kind: mxl, step: 0.01}, {kind: mxl0+, step: 0.001, radius: 0.1}]
";

const SMALL: &str = "
runs: 8
frames: 20
unit: bits
network: {cells: 3, users: 7, rx_antennas: 2, tx_antennas: 2}
channel: {model: hexagonal}
algorithms: [{kind: uniform}, {kind: swf}]
sweep: {channel.speed_kmh: [0, 3]}
figures: [{name: users, x: user_rate, y: cdf, where: {channel.speed_kmh: 3.0}}]
";

fn numbers(list: &Value) -> Vec<f64> {
    list.as_array().unwrap().iter().map(number).collect()
}

#[test]
fn every_method_and_problem_copes_with_empty_cells() {
    let added =
        |kinds: &[&str]| kinds.iter().map(|kind| format!(" --set algorithms.+={{kind:\t{kind}}}")).collect::<String>();
    let rivals = added(&["iwf", "swf", "iwmmse", "codebook", "mxl0-auto", "mxl0-track"]);
    for keys in [
        rivals.clone() + &added(&["iwf0"]),
        rivals + " --set power_limit=per-antenna --set channel.speed_kmh=3 --set link={delay:\t2,loss:\t0.1,bits:\t4}",
        " --set channel.subcarriers=4 --set subbands=2 --set channel.environment=uma".to_owned(),
        " --set channel.subcarriers=2 --set channel.speed_kmh=30".to_owned(),
        " --set objective={kind:\tweighted-rate,weights:\t[1,2]}".to_owned(),
        " --set objective={kind:\tenergy-efficiency,circuit_power:\t0.1} --set power_limit=per-antenna".to_owned(),
    ] {
        let sandbox = Sandbox::with(SPARSE);
        sandbox.ok(&format!("run m.yaml --out o{keys}")).says("5th percentile");
        let runs = sandbox.runs("o");
        assert_ne!(runs[0]["serving"], runs[1]["serving"]);
        for run in &runs {
            let [own, alone] = ["user_rates_transmitted", "individual_rates_transmitted"].map(|key| numbers(&run[key]));
            assert_close(&run["rate"]["transmitted"], own.iter().sum(), 1e-8);
            assert!(own.iter().zip(alone).all(|(own, alone)| alone <= own + 1e-8), "{run}");
        }
    }
}

#[test]
fn a_cell_without_users_sends_no_feedback() {
    let sandbox = Sandbox::with(SPARSE);
    sandbox.ok("run m.yaml --out o");
    let run = &sandbox.runs("o")[2];
    let cells: std::collections::HashSet<&Value> = run["serving"].as_array().unwrap().iter().collect();
    assert_eq!(run["feedback"], 40 * cells.len());
}

#[test]
fn the_distribution_reaches_every_output_and_can_be_drawn_again() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out o").says("a user's rate, successive decoding");
    let walking = &sandbox.runs("o")[24..];
    let mut rates: Vec<f64> = walking.iter().flat_map(|run| numbers(&run["user_rates_transmitted"])).collect();
    rates.sort_by(f64::total_cmp);
    let fifth = rates[2] + 0.75 * (rates[3] - rates[2]);
    let row = &sandbox.rows("o/table.csv")[3];
    assert_close(&json(&row["user_rate_p5"]), fifth, 1e-12);
    assert_close(&json(&row["user_rate_median"]), (rates[27] + rates[28]) / 2.0, 1e-12);
    let [low, high] = ["low", "high"].map(|end| number(&json(&row[&format!("user_rate_median_{end}")])));
    assert!(low < rates[27] && rates[28] < high);

    let points = sandbox.rows("o/users.csv");
    assert_eq!(points.len(), 2 * 201);
    let point = &points[201 + 10];
    assert_eq!([&point["curve"], &point["share"], &point["unit"]], ["swf", "5.00000e-2", "bit/s/Hz"]);
    assert_close(&json(&point["x"]), fifth / 2f64.ln(), 1e-12);
    assert!(sandbox.read("o/table.tex").contains("5th percentile"));
    assert!(sandbox.read("o/report.html").contains("linear receiver"));
    let drawing = sandbox.read("o/users.svg");
    sandbox.ok("report o");
    assert_eq!(sandbox.read("o/users.svg"), drawing);
}

#[test]
fn keeping_the_users_rates_changes_no_other_number() {
    let sandbox = Sandbox::with(SPARSE);
    for speed in [0, 3] {
        sandbox.ok(&format!("run m.yaml --out with --set channel.speed_kmh={speed}"));
        sandbox.ok(&format!("run m.yaml --out without --set channel.speed_kmh={speed} --set save=[]"));
        assert_eq!(sandbox.read("with/traces.csv"), sandbox.read("without/traces.csv"));
    }
}

#[test]
fn what_the_laws_do_not_cover_is_refused_by_name() {
    let sandbox = Sandbox::with(SMALL);
    for (setting, message) in [
        ("network.cells=7", "3, 21 or 57 cells"),
        ("network.cells=null", "network.cells: this key is missing"),
        ("channel.isd_m=20", "channel.isd_m: found 20"),
        ("channel.isd_m=9000", "from 30 to 8660"),
        ("channel.carrier_ghz=0.4", "channel.carrier_ghz"),
        ("channel.indoor=80", "channel.indoor"),
        ("channel.power_control.alpha=1.5", "channel.power_control.alpha"),
        ("channel.environment=rma", "channel.environment"),
        ("figures.0.y=rate", "it must be cdf"),
        ("figures.0.x=frame", "cdf needs user_rate or individual_rate"),
        ("figures.0.of=last", "always the rate that users got"),
        ("figures.0.where={channel.speed_kmh:\t4}", "one of the swept values [0,3]"),
        ("figures.0.x=user_rates", "x: unknown value `user_rates`"),
        ("figures.0.where={channel.speed:\t3}", "`channel.speed` is not swept"),
    ] {
        sandbox.expect(2, &format!("run m.yaml --dry-run --set {setting}")).says(message);
    }
}

#[test]
fn a_figure_of_no_point_is_refused() {
    let sweep = "sweep=[{channel.speed_kmh:\t0,channel.indoor:\t0},{channel.speed_kmh:\t3,channel.indoor:\t1}]";
    let only_at = "figures.0.where={channel.speed_kmh:\t0,channel.indoor:\t1}";
    Sandbox::with(SMALL).expect(2, &format!("run m.yaml --set {sweep} --set {only_at}")).says("no point of the sweep");
}
