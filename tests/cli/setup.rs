use crate::sandbox::{PROGRAM, SMALL, Sandbox, files_under, project_text, reply};

#[test]
fn init_writes_manifests_that_all_pass_their_checks_and_keeps_edits() {
    let sandbox = Sandbox::new();
    sandbox.ok("init");
    // The Ottawa files are not ours to ship.
    for manifest in
        files_under(&sandbox.path("experiments")).iter().filter(|file| !file.to_string_lossy().ends_with("ottawa.yaml"))
    {
        for tier in [&[][..], &["--quick"]] {
            let reply = sandbox.call(&[&["run", manifest.to_str().unwrap(), "--dry-run"], tier].concat());
            assert_eq!(reply.code, 0, "{}", reply.stderr);
        }
    }
    sandbox.write("experiments/quickstart.yaml", "edited");
    sandbox.ok("init").says("kept");
    assert_eq!(sandbox.read("experiments/quickstart.yaml"), "edited");
}

#[test]
fn the_committed_schemas_are_those_of_the_types() {
    let sandbox = Sandbox::new();
    for (line, file) in [("schema", "schema/manifest.json"), ("schema --claim", "schema/claim.json")] {
        assert!(sandbox.ok(line).stdout == project_text(file), "update it: mxl {line} > {file}");
    }
}

#[test]
fn a_bundled_manifest_runs_by_its_name_unless_a_file_has_that_name() {
    let sandbox = Sandbox::new();
    sandbox.ok("run quickstart --set algorithms.*.frames=20").says("mxl0-auto");
    assert_eq!(sandbox.runs("results/quickstart").len(), 80);
    sandbox.ok("run suite/static-v1 --dry-run");
    sandbox.expect(2, "run quikstart").says("neither a bundled manifest nor a file").says("`quickstart`");
    sandbox.write("quickstart", SMALL);
    sandbox.ok("run quickstart --dry-run").says("6 to compute");
}

#[test]
fn a_name_that_windows_cannot_hold_is_refused_on_every_system() {
    let sandbox = Sandbox::with(SMALL);

    for setting in ["name=a?b", "name=NUL", "name=study.", "table.name=com1.old", r#"figures=[{"name":"a|b"}]"#] {
        sandbox.expect(2, &format!("run m.yaml --dry-run --set {setting}")).says("cannot name a file on Windows");
    }
    assert!(!sandbox.ok("run m.yaml --dry-run --set name=console.1").stdout.contains("Windows"));
    sandbox.write("other.yaml", format!("{SMALL}name: M"));
    let folds_case = cfg!(any(windows, target_os = "macos"));
    sandbox.expect(if folds_case { 2 } else { 0 }, "run m.yaml other.yaml --dry-run");
}

#[test]
fn completions_know_the_commands() {
    for shell in ["bash", "zsh", "fish"] {
        Sandbox::new().ok(&format!("completions {shell}")).says("reproduce").says("dry-run");
    }
}

#[test]
fn submit_without_slurm_says_so() {
    let sandbox = Sandbox::with(SMALL);
    let reply = reply(sandbox.command(PROGRAM).args(["submit", "m.yaml", "--shards", "2"]).env("PATH", ""));
    assert_eq!(reply.says("needs Slurm").code, 2);
}
