use serde_json::{Value, json};

use crate::sandbox::{SMALL, Sandbox, assert_close};

const SETTING: &str = "
seed: 9
runs: 2
frames: 2e2
network: {users: 4, rx_antennas: 5, tx_antennas: [3, 1, 2]}
channel: {model: kronecker, snr_db: [0, -40, 60]}
algorithms:
";

const ALGORITHMS: [&str; 11] = [
    "{kind: iwf}",
    "{kind: swf, pilots: 2}",
    "{kind: iwmmse}",
    "{kind: mxl, step: {scale: 0.3, decay: 0.5}, noise: 0.1}",
    "{kind: mxl0, step: 1.0e-6, radius: 0.2}",
    "{kind: mxl0+, step: 1.0e-3, radius: 0.05, feedback: individual, noise: 0.01}",
    "{kind: amxl0+, step: 1.0e-3, radius: 0.05, activation: [0.1, 0.2, 0.5, 1]}",
    "{kind: amxl0+, label: sets, step: 1.0e-3, radius: 0.05, activation: [{users: [0, 1], probability: 0.4}, {users: [2, 3], probability: 0.6}]}",
    "{kind: ucd-mxl0+, step: {scale: 0.1, horizon_decay: 0.5}, radius: 0.05, frames: 1_000}",
    "{kind: mxl0-auto}",
    "{kind: mxl0-auto, label: half, activation: 0.5, feedback: individual}",
];

fn manifest<'a>(algorithms: impl IntoIterator<Item = &'a &'a str>) -> String {
    algorithms.into_iter().fold(SETTING.to_owned(), |text, algorithm| format!("{text}  - {algorithm}\n"))
}

#[test]
fn the_number_of_threads_changes_no_byte() {
    let sandbox = Sandbox::with(&manifest(&ALGORITHMS));
    sandbox.ok("run m.yaml --jobs 1 --out one");
    sandbox.ok("run m.yaml --jobs 2 --out two");
    assert_eq!(sandbox.results("one"), sandbox.results("two"));
    assert_eq!(sandbox.runs("one").iter().filter(|run| run["status"] == "completed").count(), 2 * ALGORITHMS.len());
}

#[test]
fn other_algorithms_and_more_runs_change_no_number() {
    let sandbox = Sandbox::with(&manifest(&ALGORITHMS));
    sandbox.write("some.yaml", manifest(ALGORITHMS.iter().rev().step_by(2)));
    sandbox.ok("run m.yaml --set runs=3 --out all");
    sandbox.ok("run some.yaml --out some");
    let all = sandbox.runs("all");
    assert!(sandbox.runs("some").iter().all(|run| all.contains(run)));
    assert_eq!(all[0]["uniform"], all[3]["uniform"], "run 0 has one channel for every algorithm");
    assert_ne!(all[0]["uniform"], all[1]["uniform"]);
}

#[test]
fn an_exactly_solvable_case_end_to_end() {
    let sandbox =
        Sandbox::with("frames: 2\nchannel: {model: inline, users: [[[2, 0], [0, 1j]]]}\nalgorithms: [{kind: iwf}]");
    sandbox.ok("run m.yaml").says("iwf");
    // The powers are (1/2, 1/2), then (7/8, 1/8), so their average is (11/16, 5/16).
    let uniform = 4.5f64.ln();
    let optimum = (4.5f64 * 1.125).ln();
    let average = (3.75f64 * 1.3125).ln();
    let run = &sandbox.runs("results/m")[0];
    assert_close(&run["uniform"], uniform, 1e-14);
    assert_close(&run["optimum"], optimum, 1e-14);
    assert_close(&run["rate"]["average"], average, 1e-14);
    assert_close(&run["relative_gap"]["average"], (optimum - average) / (optimum - uniform), 1e-13);
    assert_close(&run["relative_gap"]["transmitted"], 0.0, 1e-13);
    assert_close(&run["rate"]["mean"], (uniform + optimum) / 2.0, 1e-14);
    assert_close(&run["relative_gap"]["mean"], 0.5, 1e-13);
    assert_eq!((&run["feedback"], &run["point"]), (&json!(8), &json!({})));
    let traces = sandbox.read("results/m/traces.csv");
    assert_eq!(traces.lines().count(), 3);
    assert_eq!(
        traces.lines().next().unwrap(),
        "algorithm,run,frame,feedback,feedback_bits,rate_average,rate_last,rate_transmitted,rate_mean,\
         relative_gap_average,relative_gap_last,relative_gap_transmitted,relative_gap_mean,unit"
    );
}

#[test]
fn the_ergodic_average_weights_each_iterate_by_its_step() {
    let manifest = "frames: 2\nchannel: {model: inline, users: [[[2, 0], [0, 1]]]}\nalgorithms: [{kind: mxl, step: {scale: 3, decay: 1}}]";
    let sandbox = Sandbox::with(manifest);
    sandbox.ok("run m.yaml");
    // The first gradient is diag(4/3, 2/3), and the steps are 3 and 3/2.
    let power = (3.0 * 0.5 + 1.5 / (1.0 + (-2f64).exp())) / 4.5;
    assert_close(&sandbox.runs("results/m")[0]["rate"]["average"], ((1.0 + 4.0 * power) * (2.0 - power)).ln(), 1e-14);
}

#[test]
fn sweeps_multiply_and_a_point_equals_the_same_setting_alone() {
    let sweep = "  - {kind: mxl, step: 1, sweep: {step: [0.1, 0.2]}}\nsweep:\n  network.users: [2, 4]\n  algorithms.mxl0+.step.scale: [1.0e-3, 3.0e-3]";
    let sandbox = Sandbox::with(&format!("{SMALL}{sweep}"));
    sandbox.ok("run m.yaml --set runs=1 --out swept").says("10 to compute");
    sandbox.ok("run m.yaml --set runs=1 --set network.users=4 --set algorithms.mxl0+.step.scale=3e-3 --out alone");
    let swept = sandbox.runs("swept");
    assert_eq!(swept.len(), 4 * 4);
    assert_eq!(swept[13]["point"], json!({"network.users": 4, "algorithms.mxl0+.step.scale": 3e-3}));
    assert_eq!(swept[13]["rate"], sandbox.runs("alone")[1]["rate"]);
}

#[test]
fn where_uniform_is_optimal_the_relative_gap_is_null() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --set network.tx_antennas=1");
    assert_eq!(sandbox.rows("results/m/table.csv")[0]["relative_gap_last"], "");
    assert!(
        sandbox
            .runs("results/m")
            .iter()
            .all(|run| run["relative_gap"]["last"] == Value::Null && run["rate"]["last"].is_f64())
    );
}

#[test]
fn a_run_below_uniform_is_reported_with_its_likely_cause() {
    let sandbox = Sandbox::with(SMALL);
    sandbox
        .ok("run m.yaml --set algorithms.mxl0+.step=50 --set channel.snr_db=20 --set network.rx_antennas=8")
        .says("below the uniform rate")
        .says("γ/δ");
    assert!(sandbox.runs("results/m")[3]["relative_gap"]["last"].as_f64().unwrap() > 1.0);
}

#[test]
fn a_numerical_failure_is_a_status_and_is_not_stored() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.expect(1, "run m.yaml --set algorithms.mxl0+.step=1e300").says("3 of 3 runs failed");
    let statuses: Vec<Value> = sandbox.runs("results/m").iter().map(|run| run["status"].clone()).collect();
    assert_eq!(statuses, ["completed", "completed", "completed", "failed", "failed", "failed"]);
    sandbox.expect(1, "run m.yaml --set algorithms.mxl0+.step=1e300").says("3 runs stored, 3 to compute");
    sandbox.ok("report results/m").says("3 of 3 runs failed");
}

#[test]
fn a_dry_run_names_the_hypotheses_and_writes_nothing() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --dry-run").says("meets: H0, H4\n").says("does not meet: H1, H2, H3, Ha, Hb");
    let careful =
        "--set algorithms.1.step.scale=1e-5 --set algorithms.1.step.decay=0.7 --set algorithms.1.radius.decay=0.4";
    sandbox.ok(&format!("run m.yaml --dry-run {careful}")).says("meets: H0, H1, H2, H3, H4, Ha, Hb");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn manifests_read_alike_however_they_were_saved() {
    let sandbox = Sandbox::with(SMALL);
    let windows =
        format!("\u{feff}{}", SMALL.replace('\n', "\r\n").replace("rayleigh", "Rayleigh").replace("mxl0+", "MXL0+"));
    sandbox.write("a/m.yaml", &windows);
    sandbox.write("b/m.yaml", windows.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>());
    sandbox.write(
        "c/m.yaml",
        SMALL.replace("300", "3e2").replace("2.0e-3", "2e-3").replace("rayleigh", "rayleigh, redraw: yes"),
    );
    sandbox.ok("run m.yaml --out plain");
    for folder in ["a", "b", "c"] {
        sandbox.ok(&format!("run {folder}/m.yaml --out {folder}"));
        assert_eq!(sandbox.results(folder), sandbox.results("plain"));
    }
}

#[test]
fn several_manifests_get_a_folder_each_and_are_all_checked_first() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.write("n.yaml", SMALL);
    sandbox.write("bad.yaml", "runs: 0");
    sandbox.expect(2, "run m.yaml bad.yaml --out both");
    assert!(!sandbox.path("both").exists());
    sandbox.ok("run m.yaml n.yaml --out both");
    assert_eq!(sandbox.runs("both/m"), sandbox.runs("both/n"));
}

/// K = 2, M = 2, L = 4 and λ = 16.
const TWO_EQUAL_USERS: &str = "
frames: 400
channel: {model: inline, users: [[[2, 0], [0, 1]], [[1, 0], [0, 2j]]]}
algorithms: [{kind: mxl0+, label: a, tuning: printed}]
";

#[test]
fn the_papers_tables_give_the_runs_of_their_formulas() {
    let log = 2f64.ln();
    // Lemma D.2 for Theorem 4's corrected bound: a = 2 log 2, b = 128, c = 48, h = √2/24.
    let root = (24.0 / log).sqrt();
    let h = 2f64.sqrt() / 24.0;
    let sum = 2.0 * (96.0 * log).sqrt();
    let lemma = [h / (root + (root * 256.0 * h / sum).sqrt()), (sum / (root * 256.0 * h)).sqrt()];
    for (kind, tuning, [step, radius]) in [
        ("mxl0+", "printed", [(log / 48.0).sqrt() / (4.0 + 48f64.sqrt()), (0.75 * log).sqrt() / 2.0]),
        ("ucd-mxl0+", "printed", [(log / 384.0).sqrt() / 4.0, (1.5 * log).sqrt() / 2.0]),
        ("mxl0+", "corrected", lemma),
        ("ucd-mxl0+", "corrected", lemma.map(|value| value * 2f64.sqrt())),
        (
            "mxl0+",
            "{edition: printed, lipschitz: 1, smoothness: 1}",
            [(log / 12.0).sqrt() / (1.0 + 12f64.sqrt()), (3.0 * log).sqrt() / 2.0],
        ),
    ] {
        let pair = format!(
            "{kind}, tuning: {tuning}}}, {{kind: {kind}, label: b, step: {:e}, radius: {:e}",
            step / 20.0,
            radius / 20.0
        );
        let sandbox = Sandbox::with(&TWO_EQUAL_USERS.replace("mxl0+, label: a, tuning: printed", &pair));
        sandbox.ok("run m.yaml --out o");
        let runs = sandbox.runs("o");
        for measure in ["last", "mean"] {
            assert_close(&runs[0]["rate"][measure], runs[1]["rate"][measure].as_f64().unwrap(), 1e-12);
        }
        sandbox.ok("run o/manifest.resolved.yaml --out o").says("0 to compute");
    }
}

#[test]
fn a_table_is_refused_where_it_does_not_apply() {
    let sandbox = Sandbox::with(TWO_EQUAL_USERS);
    sandbox.ok("run m.yaml --dry-run").says("the table gives γ = 0.0110 and δ = 0.361");
    for (overrides, message) in [
        ("algorithms.a.kind=mxl0", "the tables are for mxl0+"),
        ("algorithms.a.kind=amxl0+ --set algorithms.a.activation=0.3", "activation 1/K"),
        ("algorithms.a.step=0.1", "step: `tuning` sets it"),
        ("algorithms.a.tuning=", "step: this key is missing"),
        ("algorithms.a.tuning=worst", "allowed: best, printed, corrected"),
        ("channel.snr_db=-40", "unless frames is above"),
        ("channel.users=[[[1]]]", "two antennas"),
    ] {
        sandbox.expect(2, &format!("run m.yaml --set {overrides}")).says(message);
    }
}
