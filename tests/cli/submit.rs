//! What `mxl submit` hands to sbatch. `tests/system/slurm.sh` tries the same on a real Slurm.

use std::os::unix::fs::PermissionsExt;

use crate::sandbox::{PROGRAM, SMALL, Sandbox, reply};

#[test]
fn the_assembly_is_one_job_on_the_cluster_of_the_array() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.write("bin/sbatch", "#!/bin/sh\necho \"$SBATCH_ARRAY_INX$*\" >>calls\necho '7;b'\n");
    std::fs::set_permissions(sandbox.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = sandbox.command(PROGRAM);
    command.args("submit m.yaml --shards 1002 -- --clusters=a,b".split(' '));
    let submitted = reply(command.env("PATH", sandbox.path("bin")).env("SBATCH_ARRAY_INX", "0-1001%2"));
    submitted.says("only 6 runs");
    let calls = sandbox.read("calls");
    let (array, assembly) = calls.split_once('\n').unwrap();
    assert!(array.starts_with("--parsable") && array.ends_with("--clusters=a,b --array=0-5%2"), "{array}");
    assert!(assembly.starts_with("--parsable") && !assembly.contains("--array"), "{assembly}");
    assert!(assembly.contains("--clusters=a,b --clusters=b --dependency=afterok:7"), "{assembly}");
}

#[test]
fn the_copy_that_the_jobs_run_is_the_same_study_as_the_manifest() {
    let sandbox = Sandbox::with("frames: 20\nchannel: {model: file, path: h.csv}\nalgorithms: [{kind: iwf}]");
    sandbox.write("h.csv", "1+2i,3i\n0.5,1");
    sandbox.write("bin/sbatch", "#!/bin/sh\ncd / && SLURM_ARRAY_TASK_ID=0 /bin/sh >&2 && echo 7\n");
    std::fs::set_permissions(sandbox.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    for seed in ["seed=1", "seed=2"] {
        let mut command = sandbox.command(PROGRAM);
        let submitted =
            reply(command.args(["submit", "m.yaml", "--shards", "1", "--set", seed]).env("PATH", sandbox.path("bin")));
        assert_eq!(submitted.code, 0, "{}", submitted.stderr);
        assert!(sandbox.read("results/m/manifest.resolved.yaml").contains("path: ../../h.csv"));
        sandbox.ok("run m.yaml");
    }
}

#[test]
fn tuning_is_an_array_of_its_own_before_the_runs_until_it_is_stored() {
    let tuned = SMALL.replace("step: 2.0e-3, radius: 0.05", "tuning: {runs: 1}, sweep: {noise: [0, 0.1]}");
    let sandbox = Sandbox::with(&tuned);
    sandbox
        .write("bin/sbatch", "#!/bin/sh\necho \"$*\" >>calls\nread line; read line; echo \"$line\" >>calls\necho 7\n");
    std::fs::set_permissions(sandbox.path("bin/sbatch"), std::fs::Permissions::from_mode(0o755)).unwrap();
    let submit = || {
        sandbox.write("calls", "");
        let mut command = sandbox.command(PROGRAM);
        assert_eq!(reply(command.args("submit m.yaml --shards 4".split(' ')).env("PATH", sandbox.path("bin"))).code, 0);
        sandbox.read("calls").lines().map(str::to_owned).collect::<Vec<_>>()
    };
    let calls = submit();
    assert!(calls[0].ends_with("--array=0-1") && calls[1].ends_with("/2\" --tune-only"), "{calls:#?}");
    assert!(calls[2].contains("--dependency=afterok:7") && calls[2].ends_with("--array=0-3"), "{calls:#?}");
    sandbox.ok("run m.yaml --tune-only");
    assert_eq!([calls.len(), submit().len()], [6, 4]);
}
