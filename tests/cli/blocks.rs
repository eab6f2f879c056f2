//! Subbands and energy efficiency, the two problems whose strategies have several blocks.

use mxl::{Channel, Ensemble, Experiment, Measure};

use crate::sandbox::{Sandbox, assert_close, json, number};

const BAND: &str = "
network: {users: 3, rx_antennas: 2, tx_antennas: [2, 1, 3]}
channel: {model: cost2100, subcarriers: 4}
";

const EFFICIENCY: &str = "
runs: 3
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh, snr_db: 10}
objective: {kind: energy-efficiency, circuit_power: 0.1}
";

fn power(covariances: &mxl::Matrix) -> f64 {
    let size = covariances.nrows();
    (0..covariances.ncols()).map(|column| covariances[(column % size, column)].re).sum::<f64>() * size as f64
        / covariances.ncols() as f64
}

#[test]
fn methods_reach_the_optimum_of_the_subbands_which_one_covariance_cannot() {
    let rest = "
subbands: 4
frames: 6000
save: [covariances]
algorithms:
  - {kind: iwf, frames: 200}
  - {kind: iwf0}
  - {kind: mxl, tuning: {runs: 2}, frames: 300}
  - {kind: mxl0+, tuning: {runs: 3}}
  - {kind: mxl0-auto}
  - {kind: mxl0-robust}";
    let frames = Channel::from_yaml(BAND).unwrap().frames(0, 0, None).unwrap();
    let split = Ensemble::in_subbands(&frames, 4).unwrap();
    let [one, two] = [1, 2].map(|count| Ensemble::in_subbands(&frames, count).unwrap().optimum().unwrap().rate);
    for run in Experiment::from_yaml(&format!("{BAND}{rest}")).unwrap().run().unwrap().runs() {
        let rate = run.rate(Measure::Last).unwrap();
        assert_close(&split.sum_rate(&run.covariances()).unwrap().into(), rate, 1e-9);
        assert!(run.covariances().iter().all(|own| (power(own) - 1.0).abs() < 1e-9));
        assert!(one < two && two < rate, "{}: {one} {two} {rate}", run.kind());
        let most = if run.kind().starts_with("iwf") { 1e-6 } else { 0.05 };
        assert!(
            run.relative_gap(Measure::Last).unwrap() < most,
            "{}: {:?}",
            run.kind(),
            run.relative_gap(Measure::Last)
        );
    }
}

#[test]
fn simultaneous_water_filling_has_one_level_for_all_subbands() {
    // The gains are 4 and 1, and the mean power is 1. So the level is 13/8, and the powers are 11/8 and 5/8.
    let manifest = "frames: 2\nsubbands: 2\nsave: [covariances]\nalgorithms: [{kind: swf}, {kind: iwf0, frames: 4}]
channel: {model: inline, axes: [subcarrier, rx, tx], users: [[[[2]], [[1]]]]}";
    for run in Experiment::from_yaml(manifest).unwrap().run().unwrap().runs() {
        assert_close(&run.covariances()[0][(0, 0)].re.into(), 11.0 / 8.0, 1e-9);
        assert_close(&run.optimum().into(), (6.5f64 * 13.0 / 8.0).ln() / 2.0, 1e-9);
    }
}

#[test]
fn the_tuning_free_learner_is_efficient_within_60_d_frames() {
    let rest = "frames: 1920\nsave: [covariances]\nalgorithms: [{kind: mxl0-auto}]
sweep: [{channel.snr_db: 10}, {channel.snr_db: 30, objective.circuit_power: 0.01}]";
    let results = Experiment::from_yaml(&format!("{EFFICIENCY}{rest}")).unwrap().run().unwrap();
    for run in results.runs() {
        assert!(run.relative_gap(Measure::Transmitted).unwrap() < 0.01, "{:?}", run.relative_gap(Measure::Transmitted));
        let circuit = run.point("objective.circuit_power").unwrap_or(0.1);
        let spent: f64 = run.covariances().iter().map(power).sum();
        assert_close(
            &run.value(Measure::Last).into(),
            run.rate(Measure::Last).unwrap() / (4.0 * circuit + spent),
            1e-9,
        );
        assert!(spent < 4.0 * if circuit < 0.1 { 0.01 } else { 0.2 }, "{spent}");
    }
}

#[test]
fn efficiency_has_its_unit_and_uniform_spends_the_full_power() {
    let rest = "frames: 2000\nalgorithms: [{kind: uniform}, {kind: mxl, tuning: {runs: 2}, frames: 100}, {kind: mxl0+, tuning: {runs: 3}}]
figures: [{name: value, y: value, of: last, baselines: true}]\nsweep: {objective.full_power: [1, 0.2]}";
    let sandbox = Sandbox::with(&format!("{EFFICIENCY}{rest}"));
    sandbox.ok("run m.yaml --out o").says("Energy efficiency:").says("nats/W");
    let runs = sandbox.runs("o");
    assert_close(&runs[0]["value"]["last"], number(&runs[0]["rate"]["last"]) / 4.4, 1e-12);
    assert_close(&runs[0]["uniform"], number(&runs[0]["value"]["last"]), 1e-12);
    assert_close(&runs[9]["optimum"], 5.0 * number(&runs[0]["optimum"]), 1e-7);
    assert!(runs.iter().all(|run| run["kind"] == "uniform" || number(&run["relative_gap"]["last"]) < 0.05), "{runs:?}");
    assert!(sandbox.read("o/value.svg").contains("Energy efficiency, last iterate (nats/W)"));
}

#[test]
fn objectives_subbands_and_motion_combine() {
    let rest = "
subbands: 2
frames: 3000
save: [rates]
algorithms: [{kind: uniform}, {kind: mxl, step: 0.02}, {kind: mxl0-robust}]
sweep: {objective: [{kind: sum-rate}, {kind: weighted-rate, weights: [1, 2]}, {kind: energy-efficiency, circuit_power: 0.1}]}";
    let sandbox = Sandbox::with(&format!("{BAND}{rest}"));
    sandbox.ok("run m.yaml --out moving --set channel.speed_kmh=1e-6");
    sandbox.ok("run m.yaml --out still");
    // A channel that hardly moves takes the other path through the code, and must give the same numbers.
    for (moving, still) in sandbox.runs("moving").iter().zip(sandbox.runs("still")) {
        assert_close(&moving["optimum"], number(&still["optimum"]), 1e-3);
        if still["kind"] != "mxl0-robust" {
            assert_close(&moving["value"]["transmitted"], number(&still["value"]["transmitted"]), 1e-3);
            assert_close(&moving["user_rates"][2], number(&still["user_rates"][2]), 1e-3);
        }
        assert!(still["kind"] == "uniform" || number(&moving["relative_gap"]["last"]) < 0.3, "{moving}");
    }
    sandbox.ok("report moving");
}

#[test]
fn solve_takes_subbands_and_a_circuit_power() {
    let sandbox = Sandbox::new();
    sandbox.write("h.csv", "subcarrier,rx,tx,re,im\n0,0,0,0,2\n1,0,0,0,1\n");
    let solve = |flags: &str| json(&sandbox.ok(&format!("solve h.csv --axes subcarrier,rx,tx --json {flags}")).stdout);
    assert_close(&solve("--subbands 2 --save q.csv")["optimum"], (6.5f64 * 13.0 / 8.0).ln() / 2.0, 1e-9);
    assert!(sandbox.read("q.csv").starts_with("user,subband,row,column,real,imaginary\n0,0,0,0,1.37"));
    // On the first subcarrier alone, log(1 + 4p) / (1/4 + p) is largest where 1 + 4p = e.
    let found = solve("--select subcarrier=0 --circuit-power 0.25");
    assert_close(&found["optimum"], 4.0 / std::f64::consts::E, 1e-9);
    assert_close(&found["powers"][0], (std::f64::consts::E - 1.0) / 4.0, 1e-6);
    for (flags, message) in [
        ("--subbands 3", "divides"),
        ("--subbands 0", "allowed are 1 to"),
        ("--circuit-power 0", "has no maximum"),
        ("--circuit-power -1", "from 0 to 1e6"),
        ("--circuit-power nan", "NaN"),
        ("--circuit-power 1 --weights 1", "cannot be used with"),
    ] {
        sandbox.expect(2, &format!("solve h.csv --axes subcarrier,rx,tx {flags}")).says(message);
    }
}

#[test]
fn what_has_no_rule_for_the_blocks_is_refused_by_name() {
    let sandbox = Sandbox::with(&format!("{BAND}subbands: 2\nalgorithms: [{{kind: uniform}}]"));
    sandbox.write("e.yaml", format!("{EFFICIENCY}algorithms: [{{kind: uniform}}]"));
    for kind in ["iwf", "swf", "iwf0", "iwmmse", "codebook"] {
        let refusal = format!("`{kind}` does not work with the objective `energy-efficiency`");
        sandbox.expect(2, &format!("run e.yaml --set algorithms.0.kind={kind}")).says(&refusal);
        sandbox.expect(2, &format!("run m.yaml --set algorithms.0.kind={kind}")).says(kind).says("subbands");
    }
    sandbox.expect(2, r#"run m.yaml --set subbands=4 --set algorithms=[{"kind":"iwf","pilots":1}]"#).says("`pilots`");
    // The limit is 1/√(6·5) for two blocks of three antennas.
    sandbox.expect(2, r#"run m.yaml --set algorithms=[{"kind":"mxl0+","step":0.001,"radius":0.2}]"#).says("0.182574");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn a_root_of_two_blocks_does_not_stick_where_it_has_no_trace() {
    // With traceless directions, a user whose roots have opposite signs would stay at half its power.
    let rest = "frames: 600\nalgorithms: [{kind: mxl0-auto}]";
    let manifest =
        format!("{EFFICIENCY}{rest}").replace("runs: 3", "runs: 40").replace("tx_antennas: 3", "tx_antennas: 1");
    let results = Experiment::from_yaml(&manifest).unwrap().set("channel.snr_db", "30").unwrap().run().unwrap();
    assert!(results.runs().iter().all(|run| run.relative_gap(Measure::Last).unwrap() < 0.01));
}
