//! Learners that are programs.

use std::process::Stdio;
use std::time::Duration;

use serde_json::json;

use crate::sandbox::{Reply, Sandbox, files_under, json};

const MANIFEST: &str = "
runs: 3
frames: 5
network: {users: 1, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: custom, name: mine}, {kind: iwf}]";

/// It logs what it reads. In its second run, it does the `mischief` in place of its answer to the third rate.
fn sandbox(mischief: &str) -> Sandbox {
    let sandbox = Sandbox::with(MANIFEST);
    let script = format!(
        r#"echo $$ >>pids
good='{{"covariances": [{{"re": [[0.5, 0], [0, 0.5]]}}]}}'
while read -r line; do
  echo "$line" >>heard
  if [ "$(wc -l <heard)" -eq 11 ]; then {mischief}; else echo "$good"; fi
done
echo ended >>ends"#
    );
    sandbox.write("my learner.sh", script);
    sandbox
}

const BEHAVES: &str = r#"echo "$good""#;
const RUN: [&str; 8] =
    ["run", "m.yaml", "--out", "o", "-j", "1", "--learner-command", "mine=sh 'my learner.sh' SECRET"];

fn run(sandbox: &Sandbox, more: &[&str]) -> Reply {
    sandbox.call(&[&RUN, more].concat())
}

fn has_ended(pid: &str) -> bool {
    (0..200).any(|_| {
        let state = std::process::Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
        std::thread::sleep(Duration::from_millis(25));
        state.trim_ascii().first().is_none_or(|&state| state == b'Z')
    })
}

#[test]
fn one_process_serves_all_runs_and_ends_with_its_input() {
    let sandbox = sandbox(BEHAVES);
    assert_eq!(run(&sandbox, &["--set", "algorithms.0.options.step=0.1"]).code, 0);
    assert_eq!((sandbox.read("pids").lines().count(), sandbox.read("ends")), (1, "ended\n".to_owned()));
    let heard: Vec<_> = sandbox.read("heard").lines().map(json).collect();
    // One start tries the options before any work.
    assert_eq!(heard.len(), 1 + 3 * 6);
    let start = &heard[1]["start"];
    assert_eq!(*start, json!({"antennas": [2], "seed": start["seed"], "frames": 5, "options": {"step": 0.1}}));
    let rate = heard[2]["rate"].as_f64().unwrap();
    assert!(sandbox.runs("o").iter().any(|run| (run["uniform"].as_f64().unwrap() - rate).abs() < 1e-12));
    for file in files_under(&sandbox.path("o")) {
        assert!(!std::fs::read_to_string(&file).unwrap().contains("SECRET"), "{}", file.display());
    }
}

#[test]
fn misbehaviour_fails_one_run_with_the_name_the_frame_and_the_line() {
    for (mischief, message) in [
        ("printf half; exit 3", "ended (exit status: 3) without an answer. It had sent `half`"),
        ("echo 'ans = 4'", "print all else to stderr. The program sent `ans = 4`"),
        (
            r#"echo '{"covariances": [{"re": [[1]]}]}'"#,
            r#"2 × 2 finite numbers. The program sent `{"covariances": [{"re": [[1]]}]}`"#,
        ),
        (r#"echo '{"covariance": 1}'"#, "the nearest is `covariances`"),
        (r#"printf '%s\n%s\n' "$good" "$good" | cat"#, "more than one line"),
        (r#"echo '{"error": "too hot"}'"#, "the program says: too hot"),
        ("yes | tr -d '\\n'", "is longer than 66560 bytes. It had sent `yyy"),
        ("yes ''", "is longer than"),
    ] {
        let sandbox = sandbox(mischief);
        let reply = run(&sandbox, &[]);
        assert_eq!(reply.says("learner `mine`, frame 3").says(message).code, 1);
        assert_eq!(sandbox.runs("o").iter().filter(|run| run["status"] == "completed").count(), 5, "{mischief}");
    }
}

#[test]
fn an_answer_too_many_fails_its_run_even_if_it_comes_alone() {
    let sandbox = sandbox(r#"echo "$good"; sleep 0.3; echo "$good""#);
    let script = sandbox.read("my learner.sh").replace(r#"else echo "$good""#, r#"else sleep 0.02; echo "$good""#);
    sandbox.write("my learner.sh", script);
    assert_eq!(run(&sandbox, &[]).says("more than one line").code, 1);
    assert_eq!(sandbox.runs("o").iter().filter(|run| run["status"] == "completed").count(), 5);
}

#[test]
fn a_silent_program_is_killed_with_its_children_and_not_awaited_again() {
    let sandbox = sandbox("sleep 600 & echo $! >>pids; wait");
    run(&sandbox, &["--learner-timeout", "3"]).says("frame 3").says("sent no whole line for 3 s");
    assert_eq!(sandbox.runs("o").iter().filter(|run| run["status"] == "completed").count(), 4);
    assert_eq!(sandbox.read("pids").lines().filter(|pid| has_ended(pid)).count(), 2);
}

#[test]
fn no_child_outlives_an_interrupt_or_a_kill() {
    for signal in ["INT", "KILL"] {
        let sandbox = sandbox("trap '' INT TERM; sleep 600 & echo $! >>pids; touch asleep; wait");
        let mut mxl = sandbox.command(env!("CARGO_BIN_EXE_mxl")).args(RUN).stderr(Stdio::null()).spawn().unwrap();
        while !sandbox.path("asleep").exists() && mxl.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(20));
        }
        // A test that runs in the background inherits a deaf ear for the first signal.
        sandbox.in_a_shell(&format!("kill -s {signal} {0}; sleep 0.2; kill -s TERM {0}", mxl.id()));
        assert!(!mxl.wait().unwrap().success());
        assert_eq!(sandbox.read("pids").lines().filter(|pid| has_ended(pid)).count(), 2);
    }
}

#[test]
fn runs_are_reused_only_while_the_declared_files_and_the_command_are_the_same() {
    let sandbox = sandbox(BEHAVES);
    run(&sandbox, &[]).says("no `--learner-files mine=PATTERN`");
    run(&sandbox, &[]).says("3 runs stored, 3 to compute");
    let declared = ["--learner-files", "mine=*.sh"];
    run(&sandbox, &declared).says("3 to compute");
    run(&sandbox, &declared).says("6 runs stored, 0 to compute");
    sandbox.write("helper.sh", "");
    run(&sandbox, &declared).says("3 to compute");
    sandbox.write("helper.sh", "step=2");
    run(&sandbox, &declared).says("3 to compute");
    let only_the_helper = ["--learner-files", "mine=helper.sh"];
    run(&sandbox, &only_the_helper);
    sandbox.write("my learner.sh", sandbox.read("my learner.sh") + "\n");
    run(&sandbox, &only_the_helper).says("3 to compute");
    sandbox.call(&[&RUN[..7], &["mine=sh 'my learner.sh' other"], &declared].concat()).says("3 to compute");
}

#[test]
fn a_run_is_not_stored_once_a_declared_file_has_changed() {
    let sandbox = sandbox(&format!("touch -t 200001010000 'my learner.sh'; {BEHAVES}"));
    let declared = ["--learner-files", "mine=my learner.sh"];
    run(&sandbox, &declared).says("my learner.sh was changed during the study");
    run(&sandbox, &declared).says("4 runs stored, 2 to compute");
}

#[test]
fn a_shard_leaves_what_it_cannot_store_to_the_assembly() {
    let sandbox = sandbox(BEHAVES);
    run(&sandbox, &["--shard", "0/1"]).says("assembles the shards computes all of them").says("3 to compute");
    assert_eq!(sandbox.read("heard").lines().count(), 1);
}

#[test]
fn only_a_flag_starts_a_program() {
    let sandbox = sandbox(BEHAVES);
    assert_eq!(run(&sandbox, &[]).code, 0);
    sandbox.ok("report o");
    sandbox.expect(2, "run o/manifest.resolved.yaml --out o").says("--learner-command mine=COMMAND");
    for keys in ["name: mine, command: touch pids", "name: touch pids", "name: mine, options: {command: touch pids}"] {
        sandbox.write("m.yaml", MANIFEST.replace("name: mine", keys));
        sandbox.expect(2, "run m.yaml");
    }
    assert_eq!(sandbox.read("pids").lines().count(), 1);
    // No shell reads the command.
    sandbox.write("m.yaml", MANIFEST);
    sandbox
        .call(&["run", "m.yaml", "--learner-command", "mine=echo $(touch made) ; touch made"])
        .says("$(touch made) ;");
    assert!(!sandbox.path("made").exists());
}

#[test]
fn bad_flags_are_refused() {
    let sandbox = sandbox(BEHAVES);
    for (flags, message) in [
        ("--learner-command mine", "expected NAME=COMMAND"),
        ("--learner-command mine=", "the command is empty"),
        ("--learner-command mine=no-such-program", "cannot run `no-such-program`"),
        ("--learner-command mine=true", "ended (exit status: 0) without an answer"),
        ("--learner-command mine=a --learner-command mine=b", "given twice"),
        ("--learner-command mine=a --learner-files mine=*.m", "no file matches"),
        ("--learner-files mine=m.yaml", "no --learner-command has this name"),
        ("--learner mine=mine.py:Mine", "python -m mxl"),
    ] {
        sandbox.expect(2, &format!("run m.yaml {flags}")).says(message);
    }
}

#[test]
fn a_dry_run_counts_a_claims_frames_and_runs_none() {
    let sandbox = sandbox(BEHAVES);
    let check = "{kind: gap, algorithm: {kind: custom, name: mine}, frames: 100, runs: 16, gap: 0.1, share: 0.5, others: [{kind: iwf}]}";
    sandbox.write("c.yaml", format!("channel: {{model: inline, users: [[[1, 0.2j]]]}}\nchecks: [{check}]"));
    let reply = sandbox.call(&[&["verify", "c.yaml", "--dry-run"], &RUN[6..]].concat());
    reply.says("at most 4800 frames, 3200 of them by your own learners");
    assert!(!sandbox.read("heard").contains("rate") && !sandbox.path("results").exists());
    sandbox.expect(2, "verify c.yaml --dry-run").says("no learner `mine`");
    let all = json(&sandbox.ok("verify --dry-run --json").stdout);
    assert!(all["checks"].as_array().unwrap().len() > 50 && all["custom_frames"] == 0);
}
