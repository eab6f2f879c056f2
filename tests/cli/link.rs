//! The feedback link in manifests and claims.

use serde_json::{Value, json};

use crate::sandbox::{Sandbox, number};

const ALL_KINDS: &str = "
runs: 2
frames: 60
network: {users: 3, rx_antennas: 2, tx_antennas: [2, 4, 1]}
channel: {model: rayleigh, snr_db: 10}
algorithms:
  - {kind: uniform}
  - {kind: codebook, period: 4}
  - {kind: iwf}
  - {kind: swf}
  - {kind: swf, label: pilots, pilots: 1, estimate: averaged}
  - {kind: iwmmse}
  - {kind: mxl, step: 0.3}
  - {kind: mxl0+, step: 0.01, radius: 0.1}
  - {kind: mxl0-auto, feedback: individual}
  - {kind: mxl0-robust}
  - {kind: iwf0}
";

fn column(sandbox: &Sandbox, folder: &str, field: &str) -> Vec<Value> {
    sandbox.runs(folder).iter().step_by(2).map(|run| run[field].clone()).collect()
}

#[test]
fn bits_are_counted_whether_they_arrive_or_not() {
    let sandbox = Sandbox::with(ALL_KINDS);
    sandbox.ok("run m.yaml --out ideal");
    // The codebook has 9 precoders for two ports, and 62 for four.
    let of_codebook = 15 * (4 + 6);
    let mut expected = vec![Value::Null; 11];
    expected[..2].clone_from_slice(&[json!(0), json!(of_codebook)]);
    assert_eq!(column(&sandbox, "ideal", "feedback_bits"), expected);

    sandbox.ok("run m.yaml --out o --set link.bits=3 --set link.loss=0.3");
    let numbers = [0, 45, 20 * 21, 60 * 21, 60 * 12, 60 * 21, 60 * 21, 61, 180, 60, 60];
    assert_eq!(column(&sandbox, "o", "feedback"), numbers);
    let mut bits = numbers.map(|count| 3 * count);
    bits[1] = of_codebook;
    assert_eq!(column(&sandbox, "o", "feedback_bits"), bits);
    assert_eq!(sandbox.rows("o/traces.csv").last().unwrap()["feedback_bits"], "180");
}

#[test]
fn an_ideal_link_changes_no_number_and_any_other_changes_every_method_that_listens() {
    let sandbox = Sandbox::with(ALL_KINDS);
    sandbox.ok("run m.yaml --out plain");
    sandbox.ok("run m.yaml --out ideal --set link.delay=0 --set link.loss=0 --set link.bits=none");
    assert_eq!(sandbox.results("plain"), sandbox.results("ideal"));
    for (setting, unchanged) in [("delay=1", 1), ("loss=0.9", 1), ("bits=2", 2)] {
        sandbox.ok(&format!("run m.yaml --out o --set link.{setting}"));
        for (index, (plain, own)) in
            column(&sandbox, "plain", "rate").iter().zip(column(&sandbox, "o", "rate")).enumerate()
        {
            assert_eq!(plain["mean"] == own["mean"], index < unchanged, "{setting}, algorithm {index}");
        }
    }
}

#[test]
fn a_bad_link_works_on_every_problem() {
    let sandbox = Sandbox::with(
        "
frames: 1500
network: {users: 4, rx_antennas: 2, tx_antennas: 2}
channel: {model: kronecker, snr_db: 10, tx_correlation: 0.9}
link: {delay: 2, loss: 0.1, bits: 4}
algorithms: [{kind: uniform}, {kind: mxl, step: 0.3}, {kind: mxl0-robust}]
sweep:
  - {objective: {kind: weighted-rate, weights: [1, 2]}}
  - {objective: {kind: energy-efficiency, circuit_power: 0.1}}
  - {channel: {model: cost2100, subcarriers: 2}, subbands: 2}
  - {network.cells: 2, channel.cross_db: -10}
  - {network.cells: 2, channel.cross_db: -10, channel.doppler: 0.001}
",
    );
    sandbox.ok("run m.yaml --out o");
    for runs in sandbox.runs("o").chunks(3) {
        let value = |index: usize| number(&runs[index]["value"]["transmitted"]);
        assert!(value(1) > 1.02 * value(0) && value(2) > 1.02 * value(0), "{}", runs[0]["point"]);
    }
}

#[test]
fn an_algorithms_own_link_overrides_key_by_key_and_no_label_is_false() {
    let sandbox = Sandbox::with(
        "
frames: 50
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
link: {bits: 4}
algorithms: [{kind: swf}, {kind: swf, label: own, link: {delay: 3}}, {kind: swf, label: exact, link: {bits: none}}]
sweep: {link.delay: [0, 3]}
figures: [{name: cost, x: feedback_bits, y: rate}]
",
    );
    sandbox.ok("run m.yaml --out o").says("runs of `exact` that have no count of bits are not drawn");
    let runs = sandbox.runs("o");
    let points: Vec<Value> = runs.iter().map(|run| json!([run["algorithm"], run["point"]["link.delay"]])).collect();
    assert_eq!(json!(points), json!([["swf", 0], ["own", null], ["exact", 0], ["swf", 3], ["exact", 3]]));
    assert_eq!(runs[1]["rate"], runs[3]["rate"]);
    assert_eq!(sandbox.rows("o/cost.csv").last().unwrap()["x"].parse(), Ok(50.0 * 8.0 * 4.0));
    let drawn = sandbox.read("o/cost.svg");
    sandbox.ok("report o");
    assert_eq!(sandbox.read("o/cost.svg"), drawn);
}

#[test]
fn a_link_out_of_range_is_refused() {
    let sandbox = Sandbox::with(ALL_KINDS);
    for (setting, message) in [
        ("link.delay=10001", "10000"),
        ("link.delay=-1", "link.delay"),
        ("link.loss=1.5", "link.loss"),
        ("link.bits=0", "link.bits"),
        ("link.bits=33", "link.bits"),
        ("algorithms.iwf.link.dealy=1", "delay"),
    ] {
        sandbox.expect(2, &format!("run m.yaml --dry-run --set {setting}")).says(message);
    }
}

const CLAIM: &str = "
id: m
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
checks:
  - {name: own, kind: gap, algorithm: {kind: iwf}, frames: 20, runs: 16, share: 0.5, gap: 0.1}
";

#[test]
fn a_claims_link_reaches_its_algorithms_unless_they_have_their_own() {
    let sandbox = Sandbox::with(CLAIM);
    sandbox.expect(1, "verify m.yaml --set link.delay=30").says("refuted");
    sandbox.expect(1, "verify m.yaml --set checks.0.link.delay=30").says("refuted");
    sandbox.ok("verify m.yaml --set link.delay=30 --set checks.0.link.delay=0");
    sandbox.ok("verify m.yaml --set link.delay=30 --set checks.0.algorithm.link.delay=1");
    sandbox.expect(2, "verify slopes --set link.bits=0").says("link.bits");
    sandbox.expect(2, "verify bias --set link.bits=2").says("no `algorithm` to put on a link");
    sandbox.expect(2, "verify freedman --set link.loss=0.1").says("Leave out `link`");
}

#[test]
fn a_check_in_front_changes_no_number_of_another() {
    let sandbox = Sandbox::with(CLAIM);
    let findings = || crate::sandbox::json(&sandbox.ok("verify m.yaml --json").stdout)["claims"][0]["findings"].clone();
    sandbox.write("m.yaml", CLAIM.replace("kind: iwf", "kind: mxl, step: 3"));
    let alone = findings();
    let other = "checks:\n  - {kind: gap, algorithm: {kind: iwf}, frames: 9, runs: 16, share: 0.5, gap: 0.1}";
    sandbox.write("m.yaml", CLAIM.replace("kind: iwf", "kind: mxl, step: 3").replace("checks:", other));
    assert!(alone[0].is_object());
    assert_eq!(findings()[1], alone[0]);
}
