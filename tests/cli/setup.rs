use crate::sandbox::{PROGRAM, SMALL, Sandbox, files_under, project, reply};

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
        assert!(
            sandbox.ok(line).stdout == std::fs::read_to_string(project(file)).unwrap(),
            "update it: mxl {line} > {file}"
        );
    }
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
