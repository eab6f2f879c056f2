//! No label is false, and nothing is left out unasked.

use serde_json::Value;

use crate::cases::case;
use crate::sandbox::{SMALL, Sandbox, assert_close, json};

#[test]
fn a_key_inside_another_is_applied_after_it() {
    let sandbox = case("sweep-overlap");
    sandbox.ok("run m.yaml --out o");
    for (row, rate) in sandbox.rows("o/table.csv").iter().zip([2.7217, 2.5801, 11.2210, 10.6236]) {
        assert_close(&json(&row["rate_transmitted"]), rate, 1e-4);
    }
    let sandbox = case("search-overlap");
    sandbox.ok("run m.yaml --out o");
    assert_eq!(sandbox.runs("o")[0]["tuning"]["settings"], 9);
    assert_close(&json(&sandbox.rows("o/table.csv")[0]["relative_gap_transmitted"]), 0.00896, 1e-5);
}

#[test]
fn two_keys_that_set_one_value_are_refused_by_name() {
    case("swept-and-searched").expect(2, "run m.yaml").says("`algorithms.0.step` and `tuning.search.step`");
    for (entry, rest, keys) in [
        ("", "sweep: {channel.snr_db: [1], channel: [{model: rayleigh, snr_db: 2}]}", "`channel` and `channel.snr_db`"),
        (
            "",
            "sweep: {algorithms.*.noise: [1], algorithms.mxl.noise: [2]}",
            "`algorithms.*.noise` and `algorithms.mxl.noise`",
        ),
        (
            "",
            "sweep: [{algorithms.0.step.scale: 1, algorithms.0.step: 2}]",
            "`algorithms.0.step` and `algorithms.0.step.scale`",
        ),
        (", sweep: {step: [1]}", "sweep: {algorithms.0.step: [2]}", "`algorithms.0.step` and `algorithms.mxl.step`"),
        (", sweep: {step: [1]}", "sweep: {algorithms.mxl.step: [2]}", "and `algorithms.mxl.sweep.step`"),
        (", sweep: {step.decay: [1]}, tuning: {search: {step: [1]}}", "", "and `tuning.search.step`"),
        (", tuning: {search: {step: [1], step.scale: [2]}}", "", "`step` and `step.scale`"),
        (
            "",
            "quick: {algorithms.0.step: 1, algorithms.mxl.step: 2}",
            "quick: `algorithms.0.step` and `algorithms.mxl.step`",
        ),
    ] {
        let head = SMALL.split("algorithms").next().unwrap();
        let sandbox = Sandbox::with(&format!("{head}algorithms: [{{kind: mxl, step: 0.1{entry}}}]\n{rest}"));
        sandbox.expect(2, "run m.yaml --quick").says(keys);
    }
}

#[test]
fn a_value_that_is_set_settles_an_overlap() {
    let sandbox = case("swept-and-searched");
    sandbox.ok("run m.yaml --out o --set algorithms.0.step=0.01 --set algorithms.0.tuning=null");
    assert_eq!(sandbox.runs("o").len(), 4);
}

#[test]
fn an_algorithm_with_its_own_horizon_stands_at_that_horizon() {
    let sandbox = case("swept-frames-ignored");
    sandbox.ok("run m.yaml --out o");
    let runs = sandbox.runs("o");
    assert_eq!(runs.len(), 3 * 4);
    assert!(runs.iter().all(|run| [&Value::Null, &run["frames"]].contains(&&run["point"]["frames"])));
    let points: Vec<String> =
        sandbox.rows("o/f.csv").iter().map(|row| format!("{} {}", row["curve"], row["x"])).collect();
    assert_eq!(points, ["mxl 20.0", "mxl0-auto 100.0", "mxl0-auto 1000.0"]);
    assert!(sandbox.read("o/table.tex").contains("mxl, T = 20"));
}

#[test]
fn entries_that_no_point_uses_are_refused() {
    let sandbox = case("surplus-lists");
    sandbox.expect(2, "run m.yaml").says("channel.snr_db: it has 4 entries").says("weights: it has 3 entries");
    sandbox.ok("run m.yaml --set sweep.network.users=[2,4]");
    sandbox
        .expect(2, "run m.yaml --set network.users=4 --set network.tx_antennas=[1,2,1,2,1]")
        .says("tx_antennas: it has 5");
    let powers = "solve h.npy --axes run,user,rx,tx --noise-dbm 0 --tx-power-dbm 1,2,3,4";
    case("file-first-run").expect(2, powers).says("tx_power_dbm: it has 4 entries");
    sandbox.expect(2, "verify bias --set network.tx_antennas=[2,3,4]").says("tx_antennas: it has 3");
}

#[test]
fn all_of_a_file_is_used_but_what_tuning_needs() {
    let sandbox = case("file-first-run");
    sandbox.ok("run m.yaml --out o");
    assert_close(&json(&sandbox.rows("o/table.csv")[0]["rate_transmitted"]), 7.675, 1e-3);
    assert!(sandbox.read("o/manifest.resolved.yaml").contains("runs: 50"));
    sandbox.ok("run m.yaml --out o --set algorithms.+={kind:\tmxl,tuning:\t{runs:\t2}}");
    assert_eq!(sandbox.runs("o").len(), 2 * 33);
    sandbox.ok("run m.yaml --out o --set frames=null --set channel.axes.0=frame");
    assert_eq!((sandbox.runs("o").len(), &sandbox.runs("o")[0]["frames"]), (1, &50.into()));

    let sandbox = case("tuned-on-reported");
    sandbox.expect(2, "run m.yaml").says("write `runs: 5`");
    assert!(!sandbox.ok("run m.yaml --set runs=5").stderr.contains("tuning:"));
}

#[test]
fn runs_that_end_in_other_frames_of_a_moving_channel_get_no_test() {
    let sandbox = case("against-other-frames");
    sandbox.ok("run m.yaml --out o").says("the runs end in other frames, 200 and 400");
    assert!(
        ["difference", "p_value", "verdict"]
            .iter()
            .all(|column| sandbox.rows("o/comparison.csv")[0][*column].is_empty())
    );
    sandbox.ok("run m.yaml --out o --set algorithms.0.frames=200");
    assert_close(&json(&sandbox.rows("o/comparison.csv")[0]["difference"]), -0.002, 0.002);
}

#[test]
fn a_comparison_has_each_row_once_and_lacks_none() {
    case("against-empty").expect(2, "run m.yaml").says("mxl0 (step=0.0001) has nothing to be compared with");
    let alone = Sandbox::with(&format!("{SMALL}table: {{against: iwf}}"));
    alone.expect(2, "run m.yaml --set algorithms=[{kind:\tiwf}]").says("no other algorithm");
    let sandbox = case("holm-duplicates");
    for name in ["top", "own"] {
        sandbox.ok(&format!("run {name}.yaml --out {name}"));
        let rows = sandbox.rows(&format!("{name}/comparison.csv"));
        assert_eq!(rows.len(), 13);
        assert_close(&json(&rows[0]["p_adjusted"]), 4.5e-5, 1e-6);
        assert_close(&json(&rows[0]["p_sign_adjusted"]), 13.0 / 128.0, 1e-12);
    }
}

#[test]
fn each_file_with_rates_names_their_unit() {
    let sandbox = case("units-mixed");
    sandbox.ok("run m.yaml --out o");
    for (name, unit) in [("table", "nats"), ("traces", "nats"), ("rate", "bit/s/Hz"), ("comparison", "bit/s/Hz")] {
        assert!(sandbox.rows(&format!("o/{name}.csv")).iter().all(|row| row["unit"] == unit), "{name}");
    }
}

const SIX_RUNS: &str = "
runs: 6
frames: 100
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
";

#[test]
fn a_value_that_is_set_ends_its_search() {
    let algorithms = "algorithms: [{kind: mxl0+, radius: 0.1, tuning: {search: {step: [0.01, 0.1, 1]}}}]";
    let sandbox = Sandbox::with(&format!("{SIX_RUNS}{algorithms}"));
    sandbox.ok("run m.yaml --out set --set algorithms.0.step=0.003");
    sandbox.write("m.yaml", format!("{SIX_RUNS}algorithms: [{{kind: mxl0+, radius: 0.1, step: 0.003}}]"));
    sandbox.ok("run m.yaml --out plain");
    assert_eq!(sandbox.read("set/traces.csv"), sandbox.read("plain/traces.csv"));
}

#[test]
fn a_scenario_says_what_was_set_over_it() {
    let sweep = "sweep: [{scenario: low, channel.snr_db: 0}, {scenario: high, channel.snr_db: 20}]";
    let sandbox = Sandbox::with(&format!("{SIX_RUNS}algorithms: [{{kind: iwf}}]\n{sweep}"));
    sandbox.ok("run m.yaml --out o --set channel.snr_db=3").says("high, but with channel.snr_db=3");
    sandbox.ok("run m.yaml --out o --set frames=50 --set table.across=none").says("iwf (high)");
}

#[test]
fn a_comparison_names_unequal_horizons() {
    let algorithms = "algorithms: [{kind: iwf}, {kind: mxl0-auto, frames: 20}]";
    let sandbox = Sandbox::with(&format!("{SIX_RUNS}{algorithms}\ntable: {{against: iwf}}"));
    sandbox.ok("run m.yaml --out o").says("lower in most runs; it had 20 frames, and the other 100");
}

#[test]
fn a_key_can_be_set_in_a_section_that_only_the_sweep_gives() {
    let sandbox = Sandbox::new();
    let small = "--set network.users=1 --set network.tx_antennas=2 --set frames=10 --set runs=1";
    sandbox.ok(&format!("run suite/late-v1 --out o {small}")).says("but with network.users=1");
    assert!(sandbox.runs("o").iter().all(|run| run["point"]["network"]["users"] == 1));
}
