use crate::sandbox::{SMALL, Sandbox};

#[track_caller]
fn refused(manifest: &str, settings: &[&str], message: &str) {
    let sandbox = Sandbox::with(manifest);
    let arguments: Vec<&str> =
        ["run", "m.yaml"].into_iter().chain(settings.iter().flat_map(|setting| ["--set", setting])).collect();
    let reply = sandbox.call(&arguments);
    assert_eq!(reply.code, 2, "{settings:?}: {}", reply.stderr);
    reply.says(message);
    assert!(!sandbox.path("results").exists(), "work was begun");
}

#[test]
fn a_mistyped_key_is_named_with_its_place_and_the_nearest_valid_one() {
    for (setting, message) in [
        ("frame=5", "m.yaml: frame: unknown key `frame`; the nearest is `frames`"),
        ("network.user=5", "network.user: unknown key `user`; the nearest is `users`"),
        ("channel.snr=5", "channel.snr: unknown key `snr`; the nearest is `snr_db`"),
        (
            "algorithms.1.radius={scale: 0.1, decai: 1}",
            "algorithms[1].radius.decai: unknown key `decai`; the nearest is `decay`",
        ),
        ("algorithms.1.kind=mxl0plus", "algorithms[1].kind: unknown value `mxl0plus`; the nearest is `mxl0"),
        ("algorithms.mxl1+.step=1", "the nearest is `mxl0+`"),
        ("figures=[{name: a, lgo: x}]", "figures[0].lgo: unknown key `lgo`; the nearest is `log`"),
        ("sweep.network.usres=[1]", "the nearest is `users`"),
        ("algorithms=[{knid: iwf}]", "`knid` is an unknown key"),
        (
            "algorithms=[{kind: amxl0+, step: 1, radius: 0.1, activation: [{user: [0], probability: 1}]}]",
            "algorithms[0].activation[0].user: unknown key `user`; the nearest is `users`",
        ),
    ] {
        refused(SMALL, &[setting], message);
    }
}

#[test]
fn a_stray_key_fails_for_every_kind_and_model() {
    for kind in ["iwf", "swf", "iwmmse", "mxl", "mxl0", "mxl0+", "amxl0+", "ucd-mxl0+", "mxl0-auto"] {
        refused(SMALL, &[&format!("algorithms=[{{kind: {kind}, lable: a}}]")], "the nearest is `label`");
    }
    for model in ["rayleigh", "kronecker", "cost2100", "inline", "file"] {
        refused(SMALL, &[&format!("channel={{model: {model}, stray: 1}}")], "channel.stray: unknown key");
    }
}

#[test]
fn bad_values_are_refused_with_what_is_allowed() {
    for (setting, message) in [
        ("runs=0", "runs: found 0; expected a whole number from 1 to 2000000"),
        ("frames=1.5", "frames: found 1.5"),
        ("seed=-1", "seed: found -1"),
        ("algorithms.1.step=-0.1", "algorithms[1].step: found -0.1; expected a number above 0"),
        ("algorithms.1.noise=-1", "expected a number of at least 0"),
        ("algorithms.1.step=.nan", "not a finite number"),
        ("channel.snr_db=.inf", "not a finite number"),
        ("algorithms.1.radius=0.41", "breaks (H0): with 3 antennas it must stay below r = 1/√(M(M − 1)) = 0.408248"),
        ("algorithms.1.radius={scale: 0.5, decay: 1}", "at frame 1, which breaks (H0)"),
        ("sweep.network.tx_antennas=[2, 30]", "with network.tx_antennas=30: algorithms[1] (mxl0+): radius"),
        ("algorithms.1.label=iwf", "duplicate label `iwf`"),
        ("algorithms=[]", "algorithms: found []"),
        ("algorithms=[{kind: mxl}]", "algorithms[0] (mxl): step: this key is missing"),
        ("algorithms=[{kind: amxl0+, step: 1, radius: 0.1, activation: [1, 1]}]", "2 probabilities for 3 users"),
        (
            "algorithms=[{kind: amxl0+, step: 1, radius: 0.1, activation: [{users: [0, 1], probability: 1}]}]",
            "user 2 the probability 0",
        ),
        ("channel={model: inline, users: [[[1, 2], [3]]]}", "channel.users[0][1]: the matrix is ragged"),
        ("channel={model: inline, users: [[[1, nan]]]}", "channel.users[0][0][1]: found `nan`"),
        ("channel={model: inline, users: [[[1]], [[1], [2]]]}", "user 1 has 2 receive antennas"),
        ("channel={model: inline, users: [[[1]]]}", "network: this differs from the channel"),
        ("channel={model: cost2100, set: compact-nlos, radius_m: 1000}", "only up to 150 m"),
        ("figures=[{algorithms: [iwff]}]", "the nearest is `iwf`"),
        ("figures=[{log: y, y_range: [0, 1]}]", "above 0 on a log axis"),
        ("sweep.name=[a]", "cannot be swept"),
    ] {
        refused(SMALL, &[setting], message);
    }
    refused(&format!("{SMALL}runs: 4"), &[], "the key `runs` is given twice");
    refused("", &[], "expected a YAML mapping");
}

#[test]
fn absurd_sizes_are_refused_at_once() {
    refused(SMALL, &["network.users=1e9"], "from 1 to 10000");
    refused(SMALL, &["network={users: 10000, rx_antennas: 4096, tx_antennas: 8}"], "the limit is 16777216");
    refused(SMALL, &["runs=2e6", "frames=1"], "more than the limit of 2000000 runs");
    refused(SMALL, &["runs=1e6", "frames=1e9"], "more than the limit of 50000000 rows");
    let hundred = format!("{:?}", (1..=100).collect::<Vec<_>>());
    let sweeps = ["seed", "frames", "network.users"].map(|key| format!("sweep.{key}={hundred}"));
    refused(SMALL, &sweeps.each_ref().map(String::as_str), "more than the limit of 100000 points");
    refused(&format!("a: {}", "[".repeat(1_000_000)), &[], "nesting is deeper");
    refused(&format!("a:\n  {}1", "- ".repeat(100)), &[], "nesting is deeper");
    let aliases = format!("a: &a [{}]\nb: [{}]", "1,".repeat(20_000), "*a,".repeat(20_000));
    refused(&aliases, &[], "more than the limit of 2000000 values");
}

#[test]
fn no_name_leads_outside_the_output_folder() {
    for setting in ["name=../up", "name=/tmp/x", "name=..", r"name=a\b", "figures=[{name: ../up}]", "table.name=../up"]
    {
        refused(SMALL, &[setting], "cannot name a file");
    }
    refused(SMALL, &["figures=[{name: Traces}]"], "is taken by another output");
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out a/b --set algorithms.0.label=../../up --set save=[covariances]");
    assert!(
        crate::sandbox::files_under(&sandbox.path(""))
            .iter()
            .all(|file| file.starts_with(sandbox.path("a/b")) || file.ends_with("m.yaml"))
    );
}

#[test]
fn bad_arguments_exit_with_two() {
    let sandbox = Sandbox::with(SMALL);
    for line in [
        "run absent.yaml",
        "run m.yaml --jobs 0",
        "run m.yaml --shard 2/2",
        "run m.yaml --set runs",
        "run m.yaml --out m.yaml",
        "report .",
        "verify slops",
    ] {
        sandbox.expect(2, line).says("error");
    }
}
