//! What is shared says nothing about the user's machine.

use std::fs;

use crate::sandbox::{PROGRAM, Reply, Sandbox, files_under, reply};

const USER: &str = "marked";

const MANIFEST: &str = "
frames: 20
channel: {model: file, path: data/h.csv}
sweep: {channel.path: [data/h.csv, 'data/h*.csv']}
algorithms: [{kind: iwf}]
";

fn call(sandbox: &Sandbox, working_folder: &str, arguments: &[&str]) -> Reply {
    let mut command = sandbox.command(PROGRAM);
    command.current_dir(sandbox.path(working_folder)).args(arguments);
    let answer = reply(command.env("HOME", sandbox.path("home/marked")).env("USER", USER));
    assert_eq!(answer.code, 0, "{arguments:?}: {}", answer.stderr);
    answer
}

#[track_caller]
fn assert_private(sandbox: &Sandbox, folder: &str) {
    let root = sandbox.path("").display().to_string();
    for file in files_under(&sandbox.path(folder)) {
        let text = String::from_utf8_lossy(&fs::read(&file).unwrap()).into_owned();
        assert!(!text.contains(USER) && !text.contains(&root), "{}:\n{text}", file.display());
    }
}

#[test]
fn no_output_names_the_user_and_the_resolved_manifest_runs_from_anywhere() {
    for (project, out) in [
        ("home/marked/study[1]", "home/marked/study[1]/results/m"),
        ("home/marked/study", "home/marked/out"),
        ("home/marked/study", "elsewhere"),
        ("scratch/marked/study", "home/marked/out"),
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("home/marked/.profile", "");
        sandbox.write(&format!("{project}/m.yaml"), MANIFEST);
        sandbox.write(&format!("{project}/data/h.csv"), "1+2i,3i\n0.5,1");
        // A shell turns a path under ~ into an absolute one before mxl sees it.
        let typed =
            if out.starts_with("home") { sandbox.path(out).display().to_string() } else { format!("../../../{out}") };
        call(&sandbox, project, &["run", "m.yaml", "--out", &typed]);
        assert_private(&sandbox, out);
        call(&sandbox, "", &["run", &format!("{out}/manifest.resolved.yaml"), "--out", "again"]);
        let optima = |folder: &str| sandbox.runs(folder).iter().map(|run| run["optimum"].clone()).collect::<Vec<_>>();
        assert_eq!(optima("again"), optima(out));
    }
}

#[test]
fn paths_that_start_with_the_home_folder_are_shown_from_there() {
    let sandbox = Sandbox::new();
    let [manifest, claim, channel] = ["m.yaml", "c.yaml", "h.csv"].map(|name| format!("home/marked/{name}"));
    let key = format!("channel: {{model: file, path: '{}'}}\n", sandbox.path(&channel).display());
    sandbox.write(&channel, "1+2i,3i\n0.5,1");
    sandbox.write(&manifest, format!("{key}frames: 20\nalgorithms: [{{kind: iwf}}]"));
    let check = "{kind: gap, algorithm: {kind: iwf}, frames: 20, runs: 16, share: 0.5, gap: 0.1}";
    sandbox.write(&claim, format!("{key}checks: [{check}]"));
    call(&sandbox, "", &["run", sandbox.path(&manifest).to_str().unwrap()]);
    call(&sandbox, "", &["verify", sandbox.path(&claim).to_str().unwrap()]);
    assert_private(&sandbox, "results");
    assert!(sandbox.read("results/m/manifest.resolved.yaml").contains("path: ~/h.csv"));
}
