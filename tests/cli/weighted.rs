//! The weighted sum rate, and each user's own rate.

use mxl::{Measure, Results};
use serde_json::Value;

use crate::sandbox::{SMALL, Sandbox, assert_close, json, number};

const WEIGHTED: &str = "
runs: 2
frames: 3000
network: {users: 4, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
objective: {kind: weighted-rate, weights: [1, 2, 4, 8]}
save: [rates]
algorithms:
  - {kind: uniform}
  - {kind: mxl, step: 0.1}
  - {kind: mxl0+, tuning: {runs: 4}}
  - {kind: mxl0-auto}
  - {kind: mxl0-auto, label: own, feedback: individual}
  - {kind: mxl0-robust}
  - {kind: codebook}
figures: [{name: value, y: value, of: last, baselines: true}]
table: {against: uniform}
";

fn weighted_sum(run: &Value, weights: [f64; 4]) -> f64 {
    run["user_rates"].as_array().unwrap().iter().zip(weights).map(|(rate, weight)| number(rate) * weight).sum()
}

#[test]
fn learners_climb_the_objective_and_the_optimum_of_the_sum_rate_would_not_do() {
    let sandbox = Sandbox::with(WEIGHTED);
    sandbox.ok("run m.yaml --out o").says("weighted rate: transmitted");
    assert!(sandbox.read("o/report.html").contains("sum rate: transmitted"));
    let runs = sandbox.runs("o");
    for run in &runs {
        assert_close(&run["value"]["last"], weighted_sum(run, [1.0, 2.0, 4.0, 8.0]), 1e-9);
        assert_close(&run["rate"]["last"], weighted_sum(run, [1.0; 4]), 1e-9);
        let gap = |measure: &str| {
            (number(&run["optimum"]) - number(&run["value"][measure]))
                / (number(&run["optimum"]) - number(&run["uniform"]))
        };
        ["last", "transmitted"]
            .into_iter()
            .for_each(|measure| assert_close(&run["relative_gap"][measure], gap(measure), 1e-9));
        match run["kind"].as_str().unwrap() {
            "uniform" => assert_close(&run["rate"]["mean"], number(&run["rate"]["last"]), 1e-9),
            "codebook" => assert!(gap("last") < 0.9, "{run}"),
            _ => assert!(gap("last") < 0.01, "{run}"),
        }
    }
    assert!(!sandbox.path("o/matrices").exists());
    assert!(sandbox.read("o/value.svg").contains("Weighted sum rate"));

    let channel = mxl::Channel::from_yaml(&WEIGHTED.lines().skip(3).take(2).collect::<Vec<_>>().join("\n")).unwrap();
    for (run, network) in channel.networks(0, 2).unwrap().iter().enumerate() {
        let weighted = network.with_weights(&[1.0, 2.0, 4.0, 8.0]).unwrap();
        let value = weighted.value(&network.optimum().unwrap().covariances).unwrap();
        let [optimum, uniform] = ["optimum", "uniform"].map(|key| number(&runs[run][key]));
        assert!(optimum - value > 0.1 * (optimum - uniform), "{value} {uniform} {optimum}");
    }

    let before = ["table.csv", "comparison.csv", "value.csv"].map(|name| sandbox.read(&format!("o/{name}")));
    sandbox.ok("report o");
    assert_eq!(before, ["table.csv", "comparison.csv", "value.csv"].map(|name| sandbox.read(&format!("o/{name}"))));
    let opened = Results::open(sandbox.path("o")).unwrap();
    assert_eq!(opened.runs()[3].value(Measure::Mean), runs[3]["value"]["mean"].as_f64());
    assert_eq!(opened.runs()[3].user_rates()[2], runs[3]["user_rates"][2]);
    let gains = [2, 3].map(|index| number(&runs[index]["value"]["last"]) - number(&runs[index - 2]["value"]["last"]));
    let difference = opened.compare("uniform", Measure::Last).unwrap()[0].difference;
    assert_close(&difference.into(), (gains[0] + gains[1]) / 2.0, 1e-9);
    assert_eq!(json(&sandbox.read("o/summary.json"))["format"], 3);
    sandbox.ok("run m.yaml --out o --set figures.0.y=rate").says("0 to compute").says("`y: value` draws that");
}

#[test]
fn equal_weights_scale_the_sum_rate_on_a_band_that_moves() {
    let sandbox = Sandbox::with(
        "
frames: 400
network: {users: 4, rx_antennas: 3, tx_antennas: 2}
channel: {model: cost2100, speed_kmh: 3, subcarriers: 2}
save: [rates]
algorithms: [{kind: mxl0+, step: 2.0e-4, radius: 0.2}, {kind: codebook}]
sweep:
  - {objective: {kind: sum-rate}}
  - {objective: {kind: weighted-rate, weights: [2]}, algorithms.0.step: 1.0e-4}
  - {objective: {kind: weighted-rate, weights: [0, 1, 1, 3]}}",
    );
    sandbox.ok("run m.yaml --out o");
    let runs = sandbox.runs("o");
    for (plain, doubled) in runs[..2].iter().zip(&runs[2..4]) {
        assert_close(&doubled["optimum"], 2.0 * number(&plain["optimum"]), 1e-7);
        assert_close(&plain["rate"]["last"], weighted_sum(plain, [1.0; 4]), 1e-9);
        for measure in ["average", "last", "transmitted", "mean"] {
            assert_eq!(plain["value"][measure], plain["rate"][measure]);
            assert_close(&doubled["rate"][measure], number(&plain["rate"][measure]), 1e-7);
            assert_close(&doubled["value"][measure], 2.0 * number(&plain["rate"][measure]), 1e-7);
        }
    }
    assert_close(&runs[4]["value"]["last"], weighted_sum(&runs[4], [0.0, 1.0, 1.0, 3.0]), 1e-9);
    sandbox.ok("report o");
}

#[test]
fn solve_decodes_the_heaviest_last_and_among_equals_the_strongest_first() {
    // Two users of powers 1 and 4 share one antenna.
    let sandbox = Sandbox::new();
    sandbox.write("weak.csv", "1j");
    sandbox.write("strong.csv", "2j");
    let solve = |flags: &str| json(&sandbox.ok(&format!("solve weak.csv strong.csv --json{flags}")).stdout);
    for (flags, ratios, value) in [
        ("", [2.0, 3.0f64], 6f64.ln()),
        (" --weights 3,3", [2.0, 3.0], 3.0 * 6f64.ln()),
        (" --weights 1,2", [1.2, 5.0], 1.2f64.ln() + 2.0 * 5f64.ln()),
        (" --weights 0,1", [1.2, 5.0], 5f64.ln()),
    ] {
        let found = solve(flags);
        assert_close(&found["optimum"], value, 1e-12);
        (0..2).for_each(|user| assert_close(&found["user_rates"][user], ratios[user].ln(), 1e-12));
    }
    for (weights, message) in [
        ("-1,2", "weights[0]"),
        ("0,0,1", "none of the 2 users"),
        ("nan", "NaN"),
        ("1e7", "1e6"),
        ("a", "--weights"),
        ("1,2,3", "it has 3 entries"),
    ] {
        sandbox.expect(2, &format!("solve weak.csv strong.csv --weights {weights}")).says(message);
    }
}

#[test]
fn what_is_only_for_the_sum_rate_is_refused_by_name() {
    let sandbox = Sandbox::with(&format!("{SMALL}objective: {{kind: weighted-rate, weights: [1, 2]}}"));
    for kind in ["iwf", "swf", "iwmmse", "iwf0"] {
        sandbox
            .expect(2, &format!("run m.yaml --set algorithms.0.kind={kind}"))
            .says(&format!("`{kind}` does not work with"))
            .says("weighted-rate");
    }
    let tables = r#"run m.yaml --set algorithms=[{"kind":"mxl0+","tuning":"printed"}]"#;
    sandbox.expect(2, tables).says("the paper's table does not work with");
    sandbox.expect(2, "run m.yaml --set objective.kind=sum-rate").says("weights");
    sandbox.expect(2, "run m.yaml --set objective.weights=[0]").says("objective: weights");
    assert!(!sandbox.path("results").exists());
    for claim in ["regret", "printed-tables", "feasibility"] {
        let command = format!("verify {claim} --set objective.kind=weighted-rate --set objective.weights=[1,2]");
        sandbox.expect(2, &command).says("does not work with the objective `weighted-rate`");
    }
}

#[test]
fn a_claim_measures_the_gap_of_the_objective() {
    let claim = "
network: {users: 3, rx_antennas: 3, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
objective: {kind: weighted-rate, weights: [1, 3, 9]}
checks: [{kind: gap, algorithm: {kind: mxl0-auto}, frames: 1500, runs: 16, gap: 0.01, share: 0.5}]";
    let sandbox = Sandbox::with(claim);
    sandbox.ok("verify m.yaml");
    sandbox.expect(2, "verify m.yaml --set checks.0.algorithm.kind=iwf0").says("`iwf0` does not work with");
}
