//! `mxl submit`: a Slurm job array of shards, and a job that assembles them.

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use super::run::default_folder;
use super::{Overrides, Success, print, remark};
use crate::digest::digest;
use crate::error::{Error, Result, bad};
use crate::experiment::folder::{Folder, STORE};
use crate::report::text::shell_word;
use crate::report::{PAGE, manifest_text};
use crate::study::Experiment;

#[derive(clap::Args)]
pub struct SubmitArguments {
    manifest: PathBuf,
    /// The number of array tasks
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    shards: u32,
    /// The output folder, which every node must see [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    /// Return only when the results are assembled
    #[arg(long)]
    wait: bool,
    /// Passed to sbatch for both jobs
    #[arg(last = true, value_name = "SBATCH_ARGS")]
    extra: Vec<String>,
}

pub fn submit(arguments: &SubmitArguments) -> Result<Success> {
    let experiment = Experiment::open(&arguments.manifest)?;
    let experiment = arguments.overrides.apply(experiment, |experiment, key, value| experiment.set(key, value))?;
    let out = |name: &str| arguments.out.clone().unwrap_or_else(|| default_folder(name));
    let execution = experiment.prepare(|name| Some(out(name)))?;
    let name = &execution.plan.manifest.name;
    let folder = Folder::new(out(name));
    let (_, tally) = execution.survey();
    remark(tally);

    // The jobs may wait for days, so they get a copy that later edits of the manifest leave alone.
    let text = manifest_text(&execution.plan.manifest);
    let copy = format!("{STORE}/slurm/{}.yaml", &digest(&text)[..12]);
    folder.write(&copy, text)?;
    let program = std::env::current_exe().map_err(|error| bad!("cannot find this program's own file: {error}"))?;
    let [program, copy, out] = [program, folder.path(copy), folder.root().to_owned()]
        .map(|path| absolute(&path).map(|path| shell_word(&path)));
    let run = format!(
        "{} run {} --out {} --jobs \"${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}\"",
        program?, copy?, out?
    );
    let logs = absolute(&folder.path(STORE).join("slurm"))?;
    let options = |suffix: &str, log: &str| {
        vec![format!("--job-name=mxl-{name}{suffix}"), format!("--output={}/{log}.log", logs.replace('%', "%%"))]
    };

    // A run that breaks down (exit 1) is a result for the assembly to report. Only a task that dies holds it back.
    let shards = format!("{run} --shard \"$SLURM_ARRAY_TASK_ID/{}\"\n[ $? -le 1 ]", arguments.shards);
    let array =
        [options("", "%A_%a"), vec![format!("--array=0-{}", arguments.shards - 1)], arguments.extra.clone()].concat();
    let Some((array, _)) = sbatch(&array, &shards)? else { return Ok(false) };
    print(format!("submitted job array {array} of {} shards; logs go to {logs}", arguments.shards))?;

    let mut assembly = [options("-assemble", "%j"), arguments.extra.clone()].concat();
    assembly.extend([format!("--dependency=afterok:{array}"), "--kill-on-invalid-dep=yes".to_owned()]);
    assembly.extend(arguments.wait.then(|| "--wait".to_owned()));
    let Some((assembly, succeeded)) = sbatch(&assembly, &format!("exec {run}"))? else { return Ok(false) };
    print(format!("submitted job {assembly}, which assembles {}", folder.path(PAGE).display()))?;
    if !arguments.wait {
        return Ok(true);
    }
    // sbatch reports success for a job that was cancelled before it began, so the store has the last word.
    let (missing, _) = execution.survey();
    if missing > 0 || !succeeded {
        remark(format!(
            "error: the jobs did not all succeed, and {missing} runs are missing; see the logs. Submitting again redoes only those"
        ));
    }
    Ok(succeeded && missing == 0)
}

fn absolute(path: &Path) -> Result<String> {
    let full = std::path::absolute(path).map_err(Error::writing(path))?;
    full.into_os_string()
        .into_string()
        .map_err(|_| bad!("{}: a path in a job script must be valid UTF-8", path.display()))
}

/// The job's number and whether sbatch succeeded; None if it refused the job, which it explains itself.
fn sbatch(options: &[String], script: &str) -> Result<Option<(String, bool)>> {
    let call = || {
        let mut child = Command::new("sbatch")
            .arg("--parsable")
            .args(options)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        // An sbatch that rejects its options exits without reading; its own message is the useful one.
        let _ = child.stdin.take().map(|mut input| writeln!(input, "#!/bin/sh\n{script}"));
        child.wait_with_output()
    };
    let output = call().map_err(|error| {
        bad!("cannot run sbatch: {error}; `mxl submit` needs Slurm, and elsewhere `mxl run --shard I/N` does the same")
    })?;
    let printed = String::from_utf8_lossy(&output.stdout);
    let job =
        printed.lines().filter_map(|line| line.trim().split(';').next()).rfind(|word| word.parse::<u64>().is_ok());
    if job.is_none() {
        remark("error: sbatch did not accept the job");
    }
    Ok(job.map(|job| (job.to_owned(), output.status.success())))
}
