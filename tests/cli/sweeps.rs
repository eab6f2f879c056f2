use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const NETWORK: &str = "frames: 3\nnetwork: {users: 2, rx_antennas: 2, tx_antennas: 2}\n";

fn points(sandbox: &Sandbox, arguments: &str) -> Value {
    sandbox.ok(&format!("run m.yaml --out o {arguments}"));
    sandbox.runs("o").iter().map(|run| json!([run["algorithm"], run["point"]])).collect()
}

#[test]
fn set_wins_over_a_sweep_however_either_spells_its_key() {
    let manifest = |own: &str, shared: &str| {
        Sandbox::with(&format!(
            "{NETWORK}channel: {{model: rayleigh}}\nsweep: {shared}\nalgorithms: [{{kind: mxl, label: a, step: 0.3, sweep: {own}}}, {{kind: mxl, label: b, step: 0.3}}]"
        ))
    };
    let plain = manifest("{}", "{}");
    plain.ok("run m.yaml --out o --set algorithms.a.step=0.5");
    let rate = plain.runs("o")[0]["rate"].clone();
    for (own, shared, key, runs) in [
        ("{step: [1, 2]}", "{}", "a.step", 2),
        ("{step.scale: [1, 2]}", "{}", "0.step", 2),
        ("{step: {from: 1, to: 3, step: 1}}", "{}", "*.step.scale", 2),
        ("[{step: 1}, {step: 2}]", "{}", "a.step", 2),
        ("{}", "{algorithms.0.step.scale: [1, 2]}", "a.step", 2),
        ("{}", "{algorithms.*.step: [1, 2]}", "a.step", 4),
    ] {
        let sandbox = manifest(own, shared);
        sandbox.ok(&format!("run m.yaml --out o --set algorithms.{key}=0.5"));
        let found = sandbox.runs("o");
        assert_eq!(found.len(), runs, "{own} {shared}");
        assert!(found.iter().filter(|run| run["algorithm"] == "a").all(|run| run["rate"] == rate), "{own} {shared}");
    }
    let sandbox = manifest("{}", "{channel: [{model: rayleigh}, {model: kronecker, snr_db: 9}]}");
    assert_eq!(
        points(&sandbox, "--set channel.snr_db=3")[2][1],
        json!({"channel": {"model": "kronecker", "snr_db": 3}})
    );
}

#[test]
fn paired_values_make_one_curve() {
    let sandbox = Sandbox::with(&format!(
        "{NETWORK}channel: {{model: rayleigh}}\nalgorithms: [{{kind: iwf}}]\nfigures: [{{name: f, x: network.users, y: rate}}]\n\
         sweep: [{{network.users: 1, network.rx_antennas: 2}}, {{network.users: 2, network.rx_antennas: 4}}]"
    ));
    assert_eq!(points(&sandbox, "--jobs 1")[1], json!(["iwf", {"network.users": 2, "network.rx_antennas": 4}]));
    assert_eq!(sandbox.read("o/f.csv").lines().filter(|line| line.starts_with("iwf,")).count(), 2);
    assert_eq!(points(&sandbox, "--set network.users=3")[1][1], json!({"network.users": 3, "network.rx_antennas": 4}));
}

const CHANNELS: [&str; 5] = [
    "{model: rayleigh}",
    "{model: KRONECKER, snr_db: [0, 1e1]}",
    "{model: cost2100}",
    "{model: file, path: 'u*.csv', snr_db: 3}",
    "{model: inline, users: [[[1, 2j], [0, 1]], [[1, 0], [1j, 3]]]}",
];
const ALGORITHMS: [&str; 6] = [
    "{kind: iwf}",
    "{kind: swf, label: 1.10, sweep: {kind: [iwf, swf, iwmmse]}}",
    "{kind: mxl, step: 0.3, sweep: {step.decay: {from: 0, to: 0.5, count: 2}}}",
    "{kind: mxl0, label: 'a: b', step: 1e-3, radius: 0.1, sweep: [{kind: mxl0+, step: 0.01}, {kind: ucd-mxl0+}]}",
    "{kind: amxl0+, step: {scale: 1e-3}, radius: 0.1, activation: 0.5, frames: 1_0}",
    "{kind: mxl0-auto, label: 'no', sweep: {noise: [0, 0.1]}}",
];
const SWEEPS: [&str; 9] = [
    "{}",
    "{channel.model: [rayleigh, cost2100]}",
    "{channel.model: [kronecker, rayleigh], seed: [1, 1_000]}",
    "{channel.set: [macro, compact-los]}",
    "{channel.snr_db: {from: -5, to: 5, step: 10}}",
    "{channel: [{model: rayleigh}, {model: file, path: [u1.csv, u2.csv]}]}",
    "{channel.path: [[u2.csv, u1.csv], 'u?.csv']}",
    "[{channel.model: rayleigh, runs: 2}, {channel: {model: file, path: 'u*.csv'}}]",
    "{algorithms.0.kind: [iwf, swf], algorithms.*.frames: [2, 4]}",
];

proptest! {
    #![proptest_config(Config { cases: 80, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
    #[test]
    fn a_resolved_manifest_runs_again_with_nothing_to_compute(
        channel in select(&CHANNELS[..]),
        algorithms in subsequence(&ALGORITHMS[..], 1..3),
        sweep in select(&SWEEPS[..]),
        set in select(&["name=1e3", "seed=9", "algorithms.0.frames=2", "channel.snr_db=1"][..]),
    ) {
        let sandbox = Sandbox::new();
        sandbox.write("[a]/u1.csv", "1j,2\n3,4");
        sandbox.write("[a]/u2.csv", "2j,1\n0,5");
        sandbox.write(
            "[a]/m.yaml",
            format!("{NETWORK}channel: {channel}\nsweep: {sweep}\nalgorithms: [{}]", algorithms.join(", ")),
        );
        // Not every combination makes sense.
        prop_assume!(sandbox.call(&["run", "[a]/m.yaml", "--out", "o", "--set", set]).code != 2);
        let results = sandbox.results("o");
        let resolved = sandbox.read("o/manifest.resolved.yaml");
        sandbox.ok("run o/manifest.resolved.yaml --out o").says(" 0 to compute");
        prop_assert_eq!(sandbox.read("o/manifest.resolved.yaml"), resolved);
        if !sweep.contains(".csv") {
            prop_assert_eq!(sandbox.results("o"), results);
        }
    }
}
