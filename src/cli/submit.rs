//! `mxl submit`: Slurm job arrays that tune and that run the shards, and a job that assembles them.

use std::path::{Path, PathBuf};

use super::run::default_folder;
use super::{Consent, Host, Learners, Overrides, Success, heartbeat, print, remark, sbatch};
use crate::api::{Experiment, publish};
use crate::error::{Error, Result, bad};
use crate::input::shell_word;
use crate::report::PAGE;

#[derive(clap::Args)]
pub struct SubmitArguments {
    manifest: PathBuf,
    /// The number of array tasks
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=100_000))]
    shards: u32,
    /// The output folder, which every node must see [default: results/NAME]
    #[arg(long, value_parser = super::path_parser(), value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    learners: Learners,
    #[command(flatten)]
    consent: Consent,
    /// Return only when the results are assembled
    #[arg(long)]
    wait: bool,
    /// Passed to sbatch for every job
    #[arg(last = true, value_name = "SBATCH_ARGS")]
    extra: Vec<String>,
}

/// The stem of a job's log, as sbatch and as a shell spell it.
struct Log {
    pattern: &'static str,
    variables: &'static str,
}

const TASK_LOG: Log = Log { pattern: "%A_%a", variables: "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" };
const ASSEMBLY_LOG: Log = Log { pattern: "%j", variables: "$SLURM_JOB_ID" };

pub fn submit(arguments: &SubmitArguments, host: Option<&dyn Host>) -> Result<Success> {
    let experiment = super::run::experiment_at(&arguments.manifest)?.overwrite(arguments.consent.overwrite);
    let experiment = arguments.overrides.apply(experiment, |experiment, key, value| experiment.set(key, value))?;
    let experiment = arguments.learners.load(host)?.into_iter().fold(experiment, Experiment::learner);
    let out = |name: &str| arguments.out.clone().unwrap_or_else(|| default_folder(name));
    let mut execution = experiment.prepare(|name| Some(out(name)))?;
    super::run::leave_unstorable_jobs(&mut execution);
    let name = &execution.plan.manifest.name;
    let publication = execution.publication.as_ref().expect("it was given a folder");
    let folder = &publication.folder;
    let survey = execution.survey();
    survey.lines.iter().for_each(remark);
    let mut extra = arguments.extra.clone();
    sbatch::drop_quiet(&mut extra);
    let throttle = sbatch::take_throttle(&mut extra, arguments.shards as usize)?;
    let shards = (arguments.shards as usize).min(execution.plan.run_count()).max(1);
    if shards < arguments.shards as usize {
        remark(format!("there are only {} runs to share out, and so {shards} shards", execution.plan.run_count()));
    }

    // The jobs may wait for days, so they get a copy of the manifest.
    let copy = publish::write_copy(publication)?;
    let own_file = || std::env::current_exe().map_err(|error| bad!("cannot find this program's own file: {error}"));
    let launcher = host.map_or_else(|| own_file().map(|file| vec![file]), |host| Ok(host.launcher()))?;
    let word = |(index, word): (usize, &PathBuf)| {
        let text = if index == 0 { absolute(word)? } else { word.to_string_lossy().into_owned() };
        Ok(shell_word(&text))
    };
    let program = launcher.iter().enumerate().map(word).collect::<Result<Vec<String>>>()?.join(" ");
    let [copy, out] = [copy, folder.root().to_owned()].map(|path| absolute(&path).map(|path| shell_word(&path)));
    let consent = if arguments.consent.overwrite { " --overwrite" } else { "" };
    let learner_flags = arguments.learners.shell_words();
    // The paths in those flags start from here, whatever folder sbatch is told to use.
    let change_folder = if learner_flags.is_empty() {
        String::new()
    } else {
        format!("cd {} || exit 1\n", shell_word(&absolute(".".as_ref())?))
    };
    let arguments_of_run = [vec![format!("run {} --out {}{consent}", copy?, out?)], learner_flags].concat().join(" ");
    let run = format!("{program} {arguments_of_run} --jobs \"${{SLURM_CPUS_PER_TASK:-${{SLURM_CPUS_ON_NODE:-1}}}}\"");
    let logs = absolute(&publish::folder_of_jobs(folder))?;
    let has_own_log = sbatch::take(&mut extra.clone(), "-o", "--output").is_some();
    let job = |suffix: &str, log: Log, script: String| {
        let script = format!("{change_folder}{script}");
        let name = format!("--job-name=mxl-{name}{suffix}");
        // A backslash anywhere in --output turns its patterns off, and is dropped.
        if logs.contains('\\') && !has_own_log {
            let script = format!("exec >{}/\"{}\".log 2>&1\n{script}", shell_word(&logs), log.variables);
            return (vec![name, "--output=/dev/null".to_owned()], script);
        }
        (vec![name, format!("--output={}/{}.log", logs.replace('%', "%%"), log.pattern)], script)
    };

    let submit_array = |suffix: &str, tasks: usize, flag: &str, earlier: Option<&sbatch::Job>| {
        let (mut options, script) =
            job(suffix, TASK_LOG, format!("exec {run} --shard \"$SLURM_ARRAY_TASK_ID/{tasks}\" {flag}"));
        options.extend_from_slice(&extra);
        options.extend(earlier.map_or(Vec::new(), sbatch::Job::options_to_follow));
        options.push(format!("--array=0-{}{throttle}", tasks - 1));
        let array = sbatch::submit(&options, &script)?;
        if let Some(most) = array.is_none().then(sbatch::max_array_size).flatten().filter(|&most| most < tasks) {
            return Err(bad!("--shards {shards}: this Slurm's MaxArraySize allows at most {most}"));
        }
        if array.is_none() && tasks > 1 {
            remark(format!(
                "Slurm counts this array as {tasks} jobs. If that is over a limit of yours, give fewer --shards"
            ));
        }
        Ok(array)
    };

    let mut tuning = None;
    if survey.searches > 0 {
        let tasks = shards.min(survey.searches);
        let Some(array) = submit_array("-tune", tasks, "--tune-only", None)? else { return Ok(false) };
        print(format!("submitted job array {} of {tasks} tasks, which tune first", array.id))?;
        tuning = Some(array);
    }
    // A run that breaks down is a result for the assembly to report. A task that dies or cannot write holds it back.
    let Some(array) = submit_array("", shards, "--keep-going", tuning.as_ref())? else {
        if let Some(tuning) = tuning {
            remark(format!(
                "Job array {} still tunes, and stores its winners. Submit again once it has ended",
                tuning.id
            ));
        }
        return Ok(false);
    };
    print(format!("submitted job array {} of {shards} shards; logs go to {logs}", array.id))?;

    let (mut options, script) = job("-assemble", ASSEMBLY_LOG, format!("exec {run}"));
    options.extend_from_slice(&extra);
    options.extend(array.options_to_follow());
    options.extend(arguments.wait.then(|| "--wait".to_owned()));
    heartbeat::doing("waiting for Slurm");
    let Some(assembly) = sbatch::submit(&options, &script)? else {
        remark(format!(
            "Job array {} still runs, and only the job that assembles it is missing. Once the array has ended, this finishes \
             the study:\nmxl {arguments_of_run}",
            array.id
        ));
        return Ok(false);
    };
    let succeeded = assembly.has_succeeded;
    print(format!("submitted job {}, which assembles {}", assembly.id, folder.path(PAGE).display()))?;
    if !arguments.wait {
        return Ok(true);
    }
    // sbatch reports success for a job that was cancelled before it began, so the store has the last word.
    let missing = execution.survey().runs;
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
