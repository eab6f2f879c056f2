use std::fs;
use std::process::{Child, Stdio};

use crate::sandbox::{PROGRAM, SMALL, Sandbox, json, project};

#[test]
fn running_again_does_only_what_is_missing_and_says_why() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out o").says("0 runs stored, 6 to compute (6 new)");
    let first = sandbox.results("o");
    sandbox.ok("run m.yaml --out o").says("6 runs stored, 0 to compute");
    sandbox.ok("run m.yaml --out o --force").says("6 to compute (6 forced)");
    assert_eq!(sandbox.results("o"), first);
    sandbox.ok("run m.yaml --out o --set runs=4").says("6 runs stored, 2 to compute (2 new)");
    sandbox.ok("run m.yaml --out o --set algorithms.1.radius=0.1").says("3 runs stored, 3 to compute (3 changed)");

    let (head, _) = SMALL.split_once("algorithms:").unwrap();
    let restyled = "description: other\nfigures: [{name: rate, y: rate}]\nalgorithms: [{kind: mxl0+, label: renamed, radius: 0.05, step: 0.002}, {kind: iwf}]";
    sandbox.write("m.yaml", format!("{head}{restyled}"));
    sandbox.ok("run m.yaml --out o").says("6 runs stored, 0 to compute");
}

#[test]
fn entries_that_differ_only_in_their_labels_both_get_their_runs() {
    let (head, _) = SMALL.split_once("algorithms:").unwrap();
    let sandbox = Sandbox::with(&format!("{head}algorithms: [{{kind: iwf, label: a}}, {{kind: iwf, label: b}}]"));
    sandbox.ok("run m.yaml --out o");
    let mut runs = sandbox.runs("o");
    assert_eq!(runs.len(), 6);
    for run in &mut runs[3..] {
        assert_eq!(run["algorithm"], "b");
        run["algorithm"] = "a".into();
    }
    assert_eq!(runs[..3], runs[3..]);
}

#[test]
fn a_channel_file_counts_by_its_content() {
    let sandbox = Sandbox::with("channel: {model: file, path: h.csv}\nalgorithms: [{kind: iwf}]");
    sandbox.write("h.csv", "1+2i,3i\n0.5,1");
    sandbox.ok("run m.yaml");
    sandbox.write("moved.txt", "# the same numbers\n1+2j 3j\n0.5 1");
    sandbox.ok("run m.yaml --set channel.path=moved.txt").says("0 to compute");
    sandbox.write("h.csv", "1+2i,3i\n0.5,2");
    sandbox.ok("run m.yaml").says("1 changed");
}

#[test]
fn a_damaged_entry_is_redone_with_a_warning() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out o");
    let first = sandbox.results("o");
    let stored = sandbox.stored("o");
    fs::write(&stored[0], "").unwrap();
    fs::write(&stored[1], fs::read_to_string(&stored[1]).unwrap().replacen("\"uniform\":", "\"uniform\":1", 1))
        .unwrap();
    sandbox.ok("run m.yaml --out o").says("warning: 2 stored runs are damaged");
    assert_eq!(sandbox.results("o"), first);
}

#[test]
fn shards_split_the_work_and_assemble_to_the_same_bytes() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out whole");
    for (index, count) in [(2, 1), (0, 2), (3, 1), (1, 2)] {
        sandbox
            .ok(&format!("run m.yaml --out o --shard {index}/4"))
            .says(&format!("0 runs stored, {count} to compute"));
    }
    assert!(!sandbox.path("o/summary.json").exists());
    sandbox.ok("run m.yaml --out o").says("6 runs stored, 0 to compute");
    assert_eq!(sandbox.results("o"), sandbox.results("whole"));
}

const LONG: &str = "run m.yaml --set runs=40 --set algorithms.1.frames=20000 --jobs 1 --out";

fn start(sandbox: &Sandbox) -> Child {
    sandbox.command(PROGRAM).args(LONG.split(' ')).arg("o").stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

#[cfg(unix)]
#[test]
fn a_killed_or_interrupted_process_loses_nothing_finished() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok(&format!("{LONG} whole"));
    for (signal, progress) in [("-INT", 3), ("-KILL", 20), ("-KILL", 45), ("-KILL", 80)] {
        let mut child = start(&sandbox);
        while sandbox.stored("o").len() < progress && child.try_wait().unwrap().is_none() {
            std::thread::yield_now();
        }
        sandbox
            .command("sh")
            .args(["-c", &format!("kill {signal} {}", child.id())])
            .stderr(Stdio::null())
            .status()
            .unwrap();
        child.wait().unwrap();
        let kept = sandbox.stored("o").len();
        assert!(kept >= progress);
        sandbox.ok(&format!("{LONG} o --dry-run")).says(&format!("{kept} runs stored, {} to compute", 80 - kept));
    }
    sandbox.ok(&format!("{LONG} o"));
    assert_eq!(sandbox.results("o"), sandbox.results("whole"));
}

#[test]
fn two_processes_can_share_a_folder() {
    let sandbox = Sandbox::with(SMALL);
    for mut child in [start(&sandbox), start(&sandbox)] {
        assert!(child.wait().unwrap().success());
    }
    sandbox.ok(&format!("{LONG} whole"));
    assert_eq!(sandbox.results("o"), sandbox.results("whole"));
}

/// A limit on file size fails writes as a full disk does, and needs no privileges.
#[cfg(unix)]
#[test]
fn a_failed_write_keeps_what_was_there() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out o");
    let before = sandbox.results("o");
    // The first limit stops an entry of the store; the second lets those through and stops the traces.
    for blocks in [2, 24] {
        let script = format!("ulimit -f {blocks}; exec \"$0\" run m.yaml --out o --set runs=9");
        let reply = crate::sandbox::reply(sandbox.command("sh").args(["-c", &script, PROGRAM]));
        assert_eq!(reply.says("error: cannot write").code, 1);
        assert_eq!(sandbox.results("o"), before);
    }
    sandbox.ok("run m.yaml --out o --set runs=9").says("18 runs stored, 0 to compute");
    sandbox.ok("run m.yaml --out whole --set runs=9");
    assert_eq!(sandbox.results("o"), sandbox.results("whole"));
}

#[test]
fn files_that_are_not_ours_are_never_touched() {
    let sandbox = Sandbox::with(SMALL);
    for name in ["summary.json", "convergence.svg", "report.html", "table.csv"] {
        sandbox.write(&format!("o/{name}"), "mine");
        sandbox.expect(2, "run m.yaml --out o --force").says("was not written by mxl");
        assert_eq!(sandbox.read(&format!("o/{name}")), "mine");
        fs::remove_file(sandbox.path(&format!("o/{name}"))).unwrap();
    }
    sandbox.write("o/notes.txt", "mine");
    sandbox.write("o/mxl-store/notes.txt", "mine");
    sandbox.ok("run m.yaml --out o --set save=[channels]");
    sandbox.ok("run m.yaml --out o --set save=[channels] --force");
    assert_eq!([sandbox.read("o/notes.txt"), sandbox.read("o/mxl-store/notes.txt")], ["mine"; 2]);
}

#[test]
fn a_measure_that_old_results_lack_is_absent_and_not_zero() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&project("tests/fixtures/format-1"), "old");
    let manifest = sandbox.read("old/manifest.resolved.yaml").replace("  y: relative_gap", "  y: gap\n  of: mean");
    sandbox.write("old/manifest.resolved.yaml", manifest);
    let reply = sandbox.ok("report old");
    reply.says("stored without the measure `mean`");
    assert!(sandbox.read("old/report.html").contains("<td>–</td>"));
    assert!(sandbox.rows("old/table.csv").iter().all(|row| row["relative_gap_mean"].is_empty()));
    assert_eq!(sandbox.read("old/convergence.csv").lines().count(), 1);
}

/// The fixture was written by the first release. It must never be regenerated.
#[test]
fn results_of_format_1_open_whole() {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&project("tests/fixtures/format-1"), "old");
    let frozen = (sandbox.rows("old/table.csv"), sandbox.read("old/convergence.csv"));
    fs::remove_file(sandbox.path("old/table.csv")).unwrap();
    fs::remove_file(sandbox.path("old/convergence.csv")).unwrap();
    sandbox.ok("report old").says("3.6200  4.4172");
    let table = sandbox.rows("old/table.csv");
    assert_eq!(table.len(), frozen.0.len());
    for (new, old) in table.iter().zip(&frozen.0) {
        assert!(
            old.iter().all(|(column, cell)| new[column] == *cell) && new["relative_gap_mean"].is_empty(),
            "{new:?}"
        );
    }
    assert_eq!(sandbox.read("old/convergence.csv"), frozen.1);

    sandbox.ok("run old/manifest.resolved.yaml --out old --dry-run").says("8 to compute (8 from another build)");
    // Were they of this build, the entries would be found under the same keys and give the same bytes.
    sandbox.ok("run old/manifest.resolved.yaml --out new");
    let build =
        |folder: &str| json(&sandbox.read(&format!("{folder}/provenance.json")))["build"].as_str().unwrap().to_owned();
    fs::rename(
        sandbox.path("old/mxl-store/v1").join(build("old")),
        sandbox.path("old/mxl-store/v1").join(build("new")),
    )
    .unwrap();
    let before = (sandbox.read("old/summary.json"), sandbox.rows("old/traces.csv"));
    sandbox.ok("run old/manifest.resolved.yaml --out old").says("8 runs stored, 0 to compute");
    let mut summary =
        json(&sandbox.read("old/summary.json").replace(",\"mean\":null", "").replace(",\"feedback_bits\":null", ""));
    for run in summary["runs"].as_array_mut().unwrap() {
        assert_eq!(run.as_object_mut().unwrap().shift_remove("value").as_ref(), Some(&run["rate"]));
        let gap = run.as_object_mut().unwrap().shift_remove("gap").unwrap();
        let shortfall = run["optimum"].as_f64().unwrap() - run["rate"]["last"].as_f64().unwrap();
        crate::sandbox::assert_close(&gap["last"], shortfall, 1e-12);
    }
    assert_eq!(std::mem::replace(&mut summary["format"], 1.into()), 3);
    assert_eq!(summary, json(&before.0));
    let mut traces = sandbox.rows("old/traces.csv");
    traces.iter_mut().for_each(|row| row.retain(|column, cell| !cell.is_empty() && column != "unit"));
    assert_eq!(traces, before.1);
    for (old, new) in sandbox.runs("old").iter().zip(sandbox.runs("new")) {
        crate::sandbox::assert_close(&new["rate"]["average"], old["rate"]["average"].as_f64().unwrap(), 1e-9);
    }
}

#[test]
fn a_later_format_is_refused_by_name() {
    let sandbox = Sandbox::new();
    sandbox.write("o/summary.json", r#"{"format": 99, "name": "x", "runs": {}}"#);
    sandbox.expect(2, "report o").says("format 99");
}
