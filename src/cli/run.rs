//! `mxl run` and `mxl report`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::progress::Gauge;
use super::{Consent, Host, Learners, Overrides, Success, Threads, heartbeat, hypotheses, print, remark};
use crate::algorithm::CustomLearner;
use crate::api::execution::Execution;
use crate::api::{Experiment, reopen};
use crate::error::{Result, require};
use crate::experiment::manifest::bundled;
use crate::experiment::plan::job::Search;
use crate::experiment::results::table;
use crate::experiment::runs::execute::Shard;
use crate::experiment::{Folder, Job, Manifest, Results};
use crate::input::paths;
use crate::report::tables::{MOST_LINES, Tables};
use crate::{report, warning};

#[derive(clap::Args)]
pub struct RunArguments {
    /// A YAML file, or the name of a bundled manifest such as quickstart
    #[arg(required = true, value_name = "MANIFEST")]
    manifests: Vec<PathBuf>,
    /// The output folder; with several manifests, their parent [default: results/NAME, or results/NAME-quick with --quick]
    #[arg(long, value_parser = super::path_parser(), value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    learners: Learners,
    /// Apply the manifest's `quick` overrides
    #[arg(long)]
    quick: bool,
    #[command(flatten)]
    threads: Threads,
    /// Check the manifest, say what would be run and which hypotheses the schedules meet, and write nothing
    #[arg(long)]
    dry_run: bool,
    /// Compute again what is stored already
    #[arg(long)]
    force: bool,
    #[command(flatten)]
    consent: Consent,
    /// Compute only share I of N, from 0; a plain run afterwards assembles the shares
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Only tune and store the winners. With --shard, tune that share of the methods and points
    #[arg(long, conflicts_with = "dry_run")]
    tune_only: bool,
    /// Exit with 0 even if runs break down, so that a job script can tell that from a folder that cannot be written
    #[arg(long, hide = true)]
    keep_going: bool,
}

pub fn default_folder(name: &str) -> PathBuf {
    Path::new("results").join(name)
}

/// The manifest in this file, or else the bundled one of this name.
pub fn experiment_at(path: &Path) -> Result<Experiment> {
    if path.is_file() {
        return Experiment::open(path);
    }
    bundled::or_file("experiments", "manifest", path).map(Experiment::new)
}

impl RunArguments {
    fn folder(&self, name: &str) -> PathBuf {
        match &self.out {
            Some(parent) if self.manifests.len() > 1 => parent.join(name),
            Some(folder) => folder.clone(),
            None => default_folder(name),
        }
    }

    fn prepare(&self, path: &Path, learners: &[CustomLearner]) -> Result<Execution> {
        let experiment =
            experiment_at(path)?.force(self.force).overwrite(self.consent.overwrite).threads(self.threads.count());
        let experiment = if self.quick { experiment.quick()? } else { experiment };
        let experiment = self.overrides.apply(experiment, |experiment, key, value| experiment.set(key, value))?;
        let experiment = learners.iter().cloned().fold(experiment, Experiment::learner);
        let mut execution = experiment.prepare(|name| Some(self.folder(name)))?;
        execution.options.shard = self.shard;
        execution.runs_that_fit()?;
        Ok(execution)
    }
}

pub fn run(arguments: &RunArguments, command: &[String], host: Option<&dyn Host>) -> Result<Success> {
    heartbeat::doing("reading and checking");
    let learners = arguments.learners.load(host)?;
    arguments.learners.on_threads(host, arguments.threads.count(), || run_all(arguments, command, &learners))
}

fn run_all(arguments: &RunArguments, command: &[String], learners: &[CustomLearner]) -> Result<Success> {
    // Every manifest is checked before any is run.
    let mut executions: Vec<Execution> = Vec::new();
    for path in &arguments.manifests {
        let execution = Execution { command: command.to_vec(), ..arguments.prepare(path, learners)? };
        let name = &execution.plan.manifest.name;
        require!(
            executions.iter().all(|earlier| !paths::is_same_name(&earlier.plan.manifest.name, name)),
            "{}: an earlier manifest is called `{name}` too, and they would share a folder; give each its own `name`",
            path.display()
        );
        executions.push(execution);
    }
    for name in learners.iter().map(CustomLearner::name) {
        let mut jobs = executions.iter().flat_map(|execution| &execution.plan.jobs);
        if !jobs.any(|job| job.algorithm.custom_name() == Some(name)) {
            remark(format!(
                "warning: the learner `{name}` does not run, since no algorithm is {{kind: custom, name: {name}}}"
            ));
        }
    }
    let mut success = true;
    for execution in &mut executions {
        if arguments.shard.is_some() || arguments.tune_only {
            leave_unstorable_jobs(execution);
        }
        success &= if arguments.dry_run {
            describe(execution)?
        } else if arguments.tune_only {
            tune(execution)?
        } else {
            execute(execution)?
        };
    }
    Ok(success || arguments.keep_going)
}

pub fn leave_unstorable_jobs(execution: &mut Execution) {
    let unstorable = execution.plan.jobs.iter().filter(|job| !job.is_storable());
    for note in unstorable.filter_map(Job::learner_note).collect::<BTreeSet<String>>() {
        remark(format!("{note}. So the run that assembles the shards computes all of them"));
    }
    execution.plan.jobs.retain(Job::is_storable);
}

fn describe(execution: &Execution) -> Result<Success> {
    let survey = execution.survey();
    survey.lines.iter().try_for_each(print)?;
    execution.notes().iter().try_for_each(print)?;
    for job in survey.plan.jobs.iter().take(MOST_LINES) {
        print(format!("{}: {}, {} × {} frames", job.title(), job.algorithm.kind(), job.runs, job.frames))?;
        if let Some(search) = &job.search {
            let Search { tuner, channel, .. } = &**search;
            print(format!("  to be tuned over {}", tuner.searched.join("; ")))?;
            print(format!("  in at most {} frames, on {}", tuner.most_frames(), channel.description))?;
        } else {
            job.tuned.iter().try_for_each(|tuned| print(format!("  tuned to {}", tuned.winner_text())))?;
            hypotheses::describe(job)?.iter().try_for_each(|line| print(format!("  {line}")))?;
        }
    }
    if survey.searches > 0 {
        print(format!("tuning and runs would take at most {} frames in all", survey.most_frames))?;
    }
    if let Some(folder) = execution.folder() {
        print(format!("results would go to {}", folder.root().display()))?;
    }
    Ok(true)
}

fn tune(execution: &Execution) -> Result<Success> {
    let gauge = Gauge::new("frames");
    execution.tune(&|event| gauge.show(event))?;
    drop(gauge);
    print("the winners are stored; `mxl run` without --tune-only uses them")?;
    Ok(true)
}

fn execute(execution: &Execution) -> Result<Success> {
    let gauge = Gauge::new("frames");
    let results = execution.run(&|event| gauge.show(event));
    drop(gauge);
    let results = results?;
    warn(&results);
    if let Some(Shard { index, count }) = execution.options.shard {
        print(format!("shard {index}/{count} is done; once all are, `mxl run` without --shard assembles them"))?;
    } else if let Some(folder) = execution.folder() {
        present(folder, &execution.plan.manifest, &results)?;
    }
    Ok(results.failures() == 0)
}

pub fn report(path: &Path, consent: Consent) -> Result<Success> {
    let folder = Folder::new(path);
    let (manifest, results) = reopen::redraw(&folder, consent.overwrite)?;
    warn(&results);
    present(&folder, &manifest, &results)?;
    Ok(true)
}

fn present(folder: &Folder, manifest: &Manifest, results: &Results) -> Result<()> {
    let rows = table::rows(results, manifest);
    print(Tables::new(results, manifest, &rows).as_text())?;
    print(format!("Figures and details: {}", folder.path(report::PAGE).display()))
}

fn warn(results: &Results) {
    warning::announced(results.typed_warnings(), "the report").iter().for_each(remark);
}
