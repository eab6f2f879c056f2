//! `tuning: best` and `search`, as a manifest asks for them.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::sandbox::{PROGRAM, Sandbox};

const TUNED: &str = "
seed: 3
runs: 4
frames: 400
checkpoints_per_decade: 1
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: mxl0+, tuning: {runs: 9}}]
";

fn mean_gap(runs: &[Value]) -> f64 {
    runs.iter().map(|run| run["relative_gap"]["transmitted"].as_f64().unwrap()).sum::<f64>() / runs.len() as f64
}

/// The flag that makes these the manifest's algorithms. JSON is YAML, and has no spaces.
fn algorithms(entries: Value) -> String {
    format!("--set algorithms={entries}")
}

#[test]
fn the_winner_beats_a_grid_of_constants_at_any_snr_under_noise_and_in_motion() {
    let sandbox = Sandbox::with(&TUNED.replace("runs: 4", "runs: 16"));
    for (channel, noise) in [
        (json!({"model": "rayleigh", "snr_db": -20}), 0.0),
        (json!({"model": "rayleigh", "snr_db": 40}), 0.0),
        (json!({"model": "rayleigh"}), 0.05),
        (json!({"model": "kronecker", "tx_correlation": 0.9, "doppler": 0.01}), 0.0),
    ] {
        let grid = json!({"step": [1e-3, 0.01, 0.1, 1, 10], "radius": [0.007, 0.07, 0.7]});
        let entries = json!([
            {"kind": "mxl0+", "tuning": "best", "noise": noise},
            {"kind": "mxl0+", "label": "grid", "step": 1, "radius": 0.1, "noise": noise, "sweep": grid},
        ]);
        let reply = sandbox.ok(&format!("run m.yaml --out o --set channel={channel} {}", algorithms(entries)));
        assert!(!reply.stderr.contains("tuning: the"), "{}", reply.stderr);
        let gaps: Vec<f64> = sandbox.runs("o").chunks(16).map(mean_gap).collect();
        let best_of_grid = gaps[1..].iter().copied().fold(f64::INFINITY, f64::min);
        assert!(gaps[0] < best_of_grid, "{channel}: {} against {best_of_grid}", gaps[0]);
    }
}

#[test]
fn the_tuned_keys_give_the_same_runs_for_every_method_with_a_step() {
    let sandbox = Sandbox::with(TUNED);
    for entry in [
        json!({"kind": "mxl", "noise": 0.5}),
        json!({"kind": "mxl0"}),
        json!({"kind": "mxl0+", "radius": 0.05}),
        json!({"kind": "amxl0+", "activation": 0.5}),
        json!({"kind": "ucd-mxl0+", "step": 0.02}),
    ] {
        let mut asking = entry.clone();
        asking["tuning"] = json!({"runs": 3});
        sandbox.ok(&format!("run m.yaml --out tuned {}", algorithms(json!([asking]))));
        let runs = sandbox.runs("tuned");
        // In so few frames, the best that MXL0 can do is to stay where it is.
        assert!(mean_gap(&runs) < if entry["kind"] == "mxl0" { 1.1 } else { 0.9 }, "{entry}: {}", mean_gap(&runs));
        let mut written = entry.clone();
        for (key, value) in runs[0]["tuned"].as_object().unwrap() {
            assert!(entry.get(key).is_none(), "{key} was given, and is not to be tuned");
            written[key] = value.clone();
        }
        sandbox.ok(&format!("run m.yaml --out written {}", algorithms(json!([written]))));
        assert_eq!(sandbox.read("tuned/traces.csv"), sandbox.read("written/traces.csv"), "{entry}");
    }
}

#[test]
fn a_given_decay_is_kept_and_its_scale_is_found() {
    let sandbox = Sandbox::with(TUNED);
    sandbox.ok("run m.yaml --out o --set algorithms.0.tuning.search.step.decay=[0] --set algorithms.0.tuning.search.radius.decay=[0.3]");
    let tuned = &sandbox.runs("o")[0]["tuned"];
    assert!(tuned["step"].is_number() && tuned["radius"]["decay"] == 0.3, "{tuned}");
}

#[test]
fn a_winner_on_an_edge_draws_a_warning_unless_the_edge_is_a_limit() {
    let sandbox = Sandbox::with(TUNED);
    let warnings = |noise: f64, search: Value| {
        let entries =
            json!([{"kind": "mxl0+", "noise": noise, "step": 0.01, "radius": 0.05, "tuning": {"search": search}}]);
        let stderr = sandbox.ok(&format!("run m.yaml --out o {}", algorithms(entries))).stderr;
        stderr.lines().filter(|line| line.contains("edge")).collect::<String>()
    };
    assert!(warnings(0.0, json!({"step": [1e-5, 1e-4, 1e-3]})).contains("`step` = 0.001 is the greatest"));
    assert_eq!(warnings(0.0, json!({"step": [1e-5, 0.02, 1e3]})), "");
    // Under strong noise the widest radius wins, and 0.7 is all but the limit r.
    assert!(warnings(3.0, json!({"radius": [0.001, 0.01, 0.5]})).contains("`radius` = 0.5"));
    assert_eq!(warnings(3.0, json!({"radius": [0.001, 0.01, 0.7]})), "");
    assert_eq!(warnings(3.0, json!({"radius": [0.001, 0.01, 0.5, 2]})), "");
}

#[test]
fn the_report_gives_the_search_its_frames_and_the_winner_within_the_bound_of_the_dry_run() {
    let sandbox = Sandbox::with(TUNED);
    let planned = sandbox.ok("run m.yaml --out o --dry-run").stdout;
    assert!(!sandbox.path("o").exists());
    let bound: u64 = planned.split("in at most ").nth(1).unwrap().split(' ').next().unwrap().parse().unwrap();
    let printed = sandbox.ok("run m.yaml --out o").stdout;
    let record = &sandbox.runs("o")[0];
    let frames = record["tuning"]["frames"].as_u64().unwrap();
    assert!(frames <= bound && frames == 400 * (sandbox.stored("o").len() as u64 - 4), "{frames} of {bound}");
    let report = sandbox.read("o/report.html");
    for text in ["step, constant or decaying", "other draws of the channel", &frames.to_string(), "radius: "] {
        assert!(report.contains(text), "no `{text}` in the report");
    }
    assert!(printed.contains("Tuned on other draws of the channel: mxl0+."), "{printed}");
    assert_eq!(sandbox.ok("report o").stdout, printed);
}

#[test]
fn more_runs_or_another_figure_tune_nothing_again() {
    let sandbox = Sandbox::with(TUNED);
    sandbox.ok("run m.yaml --out o").says("0 tunings stored, 1 to do");
    sandbox
        .ok("run m.yaml --out o --set runs=6 --set figures=[{\"y\":\"rate\"}] --set algorithms.0.label=other")
        .says("1 tunings stored, 0 to do")
        .says("4 runs stored, 2 to compute");
    for change in ["seed=4", "frames=401", "channel.snr_db=1", "algorithms.0.noise=0.1", "algorithms.0.tuning.of=last"]
    {
        sandbox.ok(&format!("run m.yaml --out o --dry-run --set {change}")).says("0 tunings stored, 1 to do");
    }
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_shards_nor_kills() {
    let sandbox = Sandbox::with(&format!("{TUNED}sweep: {{channel.snr_db: [0, 10, 20]}}"));
    sandbox.ok("run m.yaml --out whole --jobs 1");
    sandbox.ok("run m.yaml --out shards --tune-only --shard 0/2").says("0 tunings stored, 2 to do");
    sandbox.ok("run m.yaml --out shards --shard 1/3").says("2 tunings stored, 1 to do");
    sandbox.ok("run m.yaml --out shards --jobs 3").says("4 runs stored, 8 to compute");
    assert_eq!(sandbox.results("shards"), sandbox.results("whole"));

    for progress in [20, 300] {
        let mut command = sandbox.command(PROGRAM);
        command.args("run m.yaml --out killed".split(' ')).stdout(Stdio::null()).stderr(Stdio::null());
        let mut child = command.spawn().unwrap();
        while sandbox.stored("killed").len() < progress && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        child.kill().unwrap();
        child.wait().unwrap();
    }
    std::fs::write(&sandbox.stored("killed")[0], "damaged").unwrap();
    sandbox.ok("run m.yaml --out killed");
    assert_eq!(sandbox.results("killed"), sandbox.results("whole"));
}

/// One user with two antennas in each realisation, whose first antenna has this gain.
fn realisations(gains: &[f64]) -> String {
    let rows = gains.iter().enumerate().map(|(run, gain)| format!("{run},0,0,{gain}j\n{run},0,1,0.3\n"));
    format!("run,rx,tx,h\n{}", rows.collect::<String>())
}

#[test]
fn a_file_is_tuned_on_realisations_that_are_not_reported_if_it_has_any() {
    let sandbox = Sandbox::with(
        "runs: 2\nframes: 200\nchannel: {model: file, path: h.csv}\nalgorithms: [{kind: mxl0+, tuning: {runs: 2}}]",
    );
    let tune = |gains: &[f64], arguments: &str| {
        sandbox.write("h.csv", realisations(gains));
        sandbox.ok(&format!("run m.yaml --out o{arguments}"))
    };
    tune(&[1.0, 2.0, 3.0, 4.0, 5.0], "").says("the last 2 of the files' 5 realisations");
    tune(&[7.0, 8.0, 9.0, 4.0, 5.0], " --set runs=3").says("1 tunings stored, 0 to do");
    tune(&[1.0, 2.0, 3.0, 4.0, 6.0], "").says("0 tunings stored, 1 to do");
    tune(&[1.0, 2.0, 3.0, 4.0, 5.0], " --set runs=4").says("the last 1 of the files' 5 realisations");
    sandbox.write("h.csv", realisations(&[1.0, 2.0, 3.0, 4.0]) + "4,0,0,0\n4,0,1,0\n");
    sandbox.ok("run m.yaml --out o --set channel.snr_db=0").says("of which 1 cannot be used");
    sandbox.write("h.csv", realisations(&[1.0, 2.0]));
    sandbox.expect(2, "run m.yaml --out o").says("`runs: 1`");
    sandbox.write("h.csv", "1j,0.3");
    sandbox.ok("run m.yaml --out o").says("only the seeds differ");
}

#[test]
fn a_search_that_cannot_run_is_refused_before_any_work() {
    let sandbox = Sandbox::with(TUNED);
    for (entry, message) in [
        (json!({"kind": "iwf", "tuning": "best"}), "unknown key `tuning`"),
        (json!({"kind": "mxl0+", "tuning": "bets"}), "best"),
        (json!({"kind": "mxl0+", "tuning": {"serach": {}}}), "search"),
        (json!({"kind": "mxl0+", "tuning": {"of": "total"}}), "tuning.of"),
        (json!({"kind": "mxl0+", "tuning": {"runs": 0}}), "tuning.runs"),
        (json!({"kind": "mxl0+", "tuning": {"search": {"stpe": [1, 2]}}}), "unknown key `stpe`"),
        (json!({"kind": "mxl0+", "tuning": {"search": {"step": 3}}}), "expected a list of values, or a range"),
        (json!({"kind": "mxl0+", "tuning": {"search": {"kind": ["mxl0"]}}}), "cannot be searched"),
        (json!({"kind": "mxl0+", "tuning": {"search": {"radius": [1, 2]}}}), "(H0)"),
        (json!({"kind": "mxl0+", "tuning": {"search": {"step": {"from": 1, "to": 2, "count": 20000}}}}), "limit"),
        (json!({"kind": "mxl0+", "tuning": "best", "step": 1, "radius": 0.1}), "gives every schedule itself"),
        (json!({"kind": "amxl0+", "tuning": "best", "activation": [0.5]}), "activation"),
        (json!({"kind": "mxl", "tuning": "printed"}), "the paper's tables are for"),
        (json!({"kind": "mxl"}), "`tuning: best` chooses it"),
    ] {
        sandbox.expect(2, &format!("run m.yaml --out o {}", algorithms(json!([entry])))).says(message);
    }
    assert!(!sandbox.path("o").exists());
}

#[test]
fn a_value_that_is_set_is_no_longer_searched() {
    let sandbox = Sandbox::with(&TUNED.replace("runs: 9", "search: {step: [0.01, 0.02], radius: [0.05, 0.1]}"));
    sandbox.ok("run m.yaml --out o --set algorithms.0.step=0.003");
    assert_eq!(sandbox.runs("o")[0]["tuned"].as_object().unwrap().keys().collect::<Vec<_>>(), ["radius"]);
}

#[test]
fn the_search_does_not_strand_at_a_poor_start_where_single_runs_say_little() {
    let sandbox = Sandbox::with(
        "seed: 1\nruns: 16\nframes: 9600\ncheckpoints_per_decade: 1\nnetwork: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7}
algorithms:
  - {kind: mxl0+, resolution: 1, tuning: best}
  - {kind: mxl0+, resolution: 1, label: constant, step: 0.123, radius: 0.218}",
    );
    sandbox.ok("run m.yaml --out o");
    let gaps: Vec<f64> = sandbox.runs("o").chunks(16).map(mean_gap).collect();
    assert!(gaps[0] < 1.1 * gaps[1], "{gaps:?}");
}
