//! Baselines, units, means, and the test of a difference.

use std::collections::HashMap;

use serde_json::Value;

use crate::sandbox::{SMALL, Sandbox, assert_close};

const COMPARED: &str = "
seed: 5
runs: 6
frames: 200
unit: bits
network: {users: 3, rx_antennas: 2, tx_antennas: [2, 4, 1]}
channel: {model: rayleigh}
algorithms:
  - {kind: uniform}
  - {kind: codebook, period: 7}
  - {kind: mxl0-auto}
sweep: {channel.snr_db: [0, 10]}
figures: [{name: rate, x: channel.snr_db, y: rate, of: transmitted, statistic: mean, baselines: true}]
table: {of: transmitted, against: mxl0-auto}
";

fn rates(runs: &[Value]) -> Vec<f64> {
    runs.iter().map(|run| run["rate"]["transmitted"].as_f64().unwrap()).collect()
}

/// The mean of six values in bits, with the ends of its 95% interval.
fn mean_in_bits(nats: &[f64]) -> [f64; 3] {
    let mean = nats.iter().sum::<f64>() / 6.0;
    let error = (nats.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / 30.0).sqrt();
    [mean, mean - 2.5705818356 * error, mean + 2.5705818356 * error].map(|value| value / 2f64.ln())
}

#[track_caller]
fn assert_cells(row: &HashMap<String, String>, columns: [&str; 3], expected: [f64; 3]) {
    for (column, expected) in columns.into_iter().zip(expected) {
        assert!((row[column].parse::<f64>().unwrap() / expected - 1.0).abs() < 1e-5, "{column} of {row:?}: {expected}");
    }
}

#[test]
fn the_baselines_transmit_and_feed_back_what_they_should() {
    let sandbox = Sandbox::with(COMPARED);
    sandbox.ok("run m.yaml --out o");
    let runs = sandbox.runs("o");
    assert_close(&runs[0]["rate"]["transmitted"], runs[0]["uniform"].as_f64().unwrap(), 1e-12);
    assert!(runs[0]["warning"].is_null());
    assert_eq!([&runs[0]["feedback"], &runs[6]["feedback"]], [0, 3 * 29]);

    // The channel (1, j) has the gain 2 along the precoder (1, −j)/√2, and 1/2 on one port at half power.
    sandbox.write("m.yaml", "frames: 2\nchannel: {model: inline, users: [[[1, 1j]]]}\nalgorithms: [{kind: codebook}]");
    for (coherence, gain) in [("full", 2f64), ("none", 1.0)] {
        sandbox.ok(&format!("run m.yaml --out o --set algorithms.0.coherence={coherence}"));
        assert_close(&sandbox.runs("o")[0]["rate"]["mean"], (2f64.ln() + gain.ln_1p()) / 2.0, 1e-12);
    }
    sandbox.expect(2, "run m.yaml --set algorithms.0.coherence=partial").says("`partial` only for 4 antennas");
    sandbox.expect(2, "run m.yaml --set channel.users=[[[1,2,3]]]").says("user 0 has 3 transmit antennas; `codebook`");
}

#[test]
fn people_read_bits_and_programs_read_nats() {
    let unpaired = COMPARED.replace("baselines: true", "baselines: true, paired: false");
    let sandbox = Sandbox::with(&unpaired.replace("table: {", "table: {across: none, "));
    let printed = sandbox.ok("run m.yaml --out bits --set table.statistic=mean").stdout;
    sandbox.ok("run m.yaml --out nats --set table.statistic=mean --set unit=nats");
    assert_eq!(sandbox.results("bits"), sandbox.results("nats"));
    assert_eq!(sandbox.read("bits/table.csv"), sandbox.read("nats/table.csv"));

    let runs = sandbox.runs("bits");
    let codebook = mean_in_bits(&rates(&runs[6..12]));
    let point = &sandbox.rows("bits/rate.csv")[2];
    assert_eq!(point["curve"], "codebook");
    assert_cells(point, ["mean", "low", "high"], codebook);
    let in_nats = codebook.map(|bits| bits * 2f64.ln());
    assert_cells(&sandbox.rows("bits/table.csv")[1], ["rate_transmitted", "rate_low", "rate_high"], in_nats);
    let optimum = mean_in_bits(&runs[..6].iter().map(|run| run["optimum"].as_f64().unwrap()).collect::<Vec<_>>());
    for text in [printed, sandbox.read("bits/report.html"), sandbox.read("bits/table.tex")] {
        for expected in [format!("{:.2}, ", codebook[1]), format!("{:.2}]", optimum[2]), "bit/s/Hz".to_owned()] {
            assert!(text.contains(&expected) && !text.contains("nats"), "no {expected} in {text}");
        }
    }
    assert!(["rate.svg", "rate.tex"].iter().all(|name| sandbox.read(&format!("bits/{name}")).contains("(bit/s/Hz)")));
}

#[test]
fn differences_are_paired_and_are_drawn_again_from_stored_results() {
    let sandbox = Sandbox::with(COMPARED);
    let printed = sandbox.ok("run m.yaml --out o").stdout;
    let runs = sandbox.runs("o");
    let compared = sandbox.rows("o/comparison.csv");
    let names: Vec<[&str; 2]> = compared.iter().map(|row| [&*row["algorithm"], &*row["channel.snr_db"]]).collect();
    assert_eq!(names, [["uniform", "0"], ["codebook", "0"], ["uniform", "10"], ["codebook", "10"]]);
    let differences: Vec<f64> = rates(&runs[24..30]).iter().zip(rates(&runs[30..])).map(|(a, b)| a - b).collect();
    assert_cells(&compared[3], ["difference", "low", "high"], mean_in_bits(&differences));
    // Six of six runs have the p-value 2/64, which is no longer significant among four comparisons.
    assert_cells(&compared[0], ["runs_lower", "p_sign", "p_sign_adjusted"], [6.0, 2.0 / 64.0, 8.0 / 64.0]);
    assert!(
        printed.contains("Difference from mxl0-auto") && printed.contains("too few runs for any verdict"),
        "{printed}"
    );

    let files = || ["comparison.csv", "table.tex", "rate.tex"].map(|name| sandbox.read(&format!("o/{name}")));
    let first = files();
    assert_eq!(sandbox.ok("report o").stdout, printed);
    assert_eq!(files(), first);
    sandbox.expect(2, "run m.yaml --set table.against=mxl0-uato").says("table.against: unknown label");
}

#[test]
fn what_cannot_be_tested_gets_a_statement_and_no_number() {
    let sandbox = Sandbox::with(&format!("{SMALL}table: {{against: iwf}}"));
    for (code, change, note, has_difference) in [
        (0, "runs=1", "a single run allows no test", true),
        (0, "algorithms.1={kind:\tswf}", "the rates are equal in every run", true),
        (0, "channel.redraw=false --set algorithms.1={kind:\tuniform}", "the same in every run", true),
        (1, "algorithms.1.step=1e300", "3 of its runs and 0 of the other", false),
    ] {
        sandbox.expect(code, &format!("run m.yaml --out o --set {change}")).says(note);
        let row = &sandbox.rows("o/comparison.csv")[0];
        assert!(row["note"].contains(note) && sandbox.read("o/report.html").contains(note), "{row:?}");
        assert_eq!(!row["difference"].is_empty(), has_difference, "{row:?}");
        assert!(["low", "high", "p_value", "p_adjusted"].iter().all(|column| row[*column].is_empty()), "{row:?}");
    }
}

#[test]
fn a_row_names_only_the_keys_that_concern_it() {
    for key in ["algorithms.mxl0+.step", "algorithms.1.step"] {
        let sandbox = Sandbox::with(&format!("{SMALL}sweep: {{network.users: [2], {key}: [0.001, 0.002]}}"));
        let printed = sandbox.ok("run m.yaml --out o").stdout;
        let labels: Vec<&str> = printed.lines().skip(1).take(5).map(|line| line.split("  ").next().unwrap()).collect();
        let swept = [1, 2].map(|step| format!("mxl0+ (network.users=2, {key}=0.00{step})"));
        let [iwf, uniform, optimum] = ["iwf", "uniform", "optimum"].map(|label| format!("{label} (network.users=2)"));
        assert_eq!(labels, [&iwf, &swept[0], &swept[1], &uniform, &optimum]);
    }
}

#[test]
fn a_gain_is_against_uniform_in_the_same_frames() {
    let sandbox = Sandbox::with(COMPARED);
    sandbox.ok("run m.yaml --out o --set figures.0.y=gain --set channel.doppler=0.01 --set runs=1");
    let run = &sandbox.runs("o")[1];
    let gain = 100.0 * (rates(std::slice::from_ref(run))[0] / run["uniform_transmitted"].as_f64().unwrap() - 1.0);
    let points = sandbox.rows("o/rate.csv");
    assert!(points[0]["mean"].parse::<f64>().unwrap().abs() < 1e-9);
    assert_cells(&points[2], ["mean", "low", "high"], [gain; 3]);
    assert_eq!(points[6..].iter().map(|point| &*point["curve"]).collect::<Vec<_>>(), ["best fixed"; 2]);
    sandbox.expect(2, "run m.yaml --set figures.0.y=gain --set figures.0.x=frame").says("gain needs a key of a sweep");
}

#[test]
fn a_latex_file_of_ones_own_is_left_alone() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.write("o/table.tex", "mine");
    sandbox.expect(2, "run m.yaml --out o").says("table.tex was not written by mxl");
    assert_eq!(sandbox.read("o/table.tex"), "mine");
}

#[test]
fn a_comparison_says_what_limits_it() {
    let sandbox = Sandbox::with(COMPARED);
    for (change, text) in [
        ("channel.redraw=false", "The runs share one channel"),
        ("channel.doppler=0.03 --set table.of=last", "as if they stayed fixed"),
    ] {
        assert!(!sandbox.ok("run m.yaml --out o").stdout.contains(text));
        sandbox.ok(&format!("run m.yaml --out o --set {change}")).says(text);
        assert!(sandbox.read("o/table.tex").contains(text) && sandbox.read("o/report.html").contains(text));
    }
    sandbox.ok("run m.yaml --out o --set algorithms.1.frames=3");
    assert!(sandbox.read("o/table.tex").contains("codebook, T = 3 &"));
    sandbox
        .ok("run m.yaml --out o --set algorithms.2.sweep.noise=[0,0.1]")
        .says("uniform (channel.snr_db=0, algorithms.mxl0-auto.noise=0.1)");
}
