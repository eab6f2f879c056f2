//! `mxl run` and `mxl report`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use indicatif::{ProgressBar, ProgressStyle};

use super::{Overrides, Success, Threads, hypotheses, print, remark};
use crate::channel::file::save;
use crate::error::{Result, require};
use crate::experiment::execute::{Shard, Work};
use crate::experiment::folder::Folder;
use crate::experiment::manifest::{Document, Manifest, Saved};
use crate::experiment::plan::Plan;
use crate::experiment::provenance::{self, Provenance};
use crate::experiment::results::Results;
use crate::experiment::store::{Reason, Store};
use crate::experiment::summary::SUMMARY;
use crate::experiment::traces::TRACES;
use crate::report::text::{aligned, result_cells};
use crate::seed::Seed;
use crate::{channel, report};

/// A sweep can have thousands of points; the files have them all.
const MOST_LINES: usize = 200;
const MOST_REMARKS: usize = 12;

#[derive(clap::Args)]
pub struct Run {
    #[arg(required = true, value_name = "MANIFEST")]
    manifests: Vec<PathBuf>,
    /// The output folder; with several manifests, their parent [default: results/NAME]
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    #[command(flatten)]
    overrides: Overrides,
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
    /// Compute only share I of N, from 0; a plain run afterwards assembles the shares
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

/// A plan with the folder that it goes to.
pub struct Experiment {
    pub plan: Plan,
    pub folder: Folder,
}

pub fn run(arguments: &Run) -> Result<Success> {
    // Every manifest is checked before any is run.
    let mut experiments: Vec<Experiment> = Vec::new();
    for path in &arguments.manifests {
        let mut document = Document::open(path)?;
        if arguments.quick {
            document.apply("quick")?;
        }
        arguments.overrides.apply(&mut document)?;
        let plan = Plan::new(&document, &Default::default())?;
        let name = &plan.manifest.name;
        require!(
            experiments.iter().all(|earlier| earlier.plan.manifest.name != *name),
            "{}: an earlier manifest is called `{name}` too, and they would share a folder; give each its own `name`",
            path.display()
        );
        let folder = match &arguments.out {
            Some(parent) if arguments.manifests.len() > 1 => Some(parent.join(name)),
            out => out.clone(),
        };
        experiments.push(Experiment::new(plan, folder)?);
    }
    let mut success = true;
    for experiment in &experiments {
        success &= if arguments.dry_run {
            experiment.describe(arguments.shard, arguments.force)?
        } else {
            experiment.execute(arguments.threads, arguments.shard, arguments.force)?
        };
    }
    Ok(success)
}

impl Experiment {
    pub fn new(plan: Plan, folder: Option<PathBuf>) -> Result<Self> {
        let manifest = &plan.manifest;
        let folder = Folder::new(folder.unwrap_or_else(|| Path::new("results").join(&manifest.name)));
        let fixed = [SUMMARY, TRACES, provenance::FILE, report::PAGE, report::MANIFEST].map(String::from);
        let saved = (0..if manifest.save.is_empty() { 0 } else { plan.run_count() }).map(saved_file);
        let mut outputs =
            fixed.into_iter().chain(report::figure_files(manifest)).chain([report::table_file(manifest)]).chain(saved);
        outputs.try_for_each(|name| folder.check_free(&name))?;
        Ok(Self { plan, folder })
    }

    /// What was read, and the size and SNR of each channel's first realisation.
    fn notes(&self) -> Vec<String> {
        let mut seen = HashSet::new();
        let distinct = self.plan.jobs.iter().filter(|job| seen.insert(Arc::as_ptr(&job.source))).take(MOST_REMARKS);
        let notes = |job: &crate::experiment::plan::Job| {
            [
                job.source.notes.clone(),
                vec![format!("channel of run 0: {}", channel::describe(&job.source.gains(Seed::new(job.seed, 0))))],
            ]
            .concat()
        };
        distinct.flat_map(notes).collect()
    }

    fn describe(&self, shard: Option<Shard>, force: bool) -> Result<Success> {
        let store = Store::open(&self.folder);
        print(self.tally(&Work::new(&self.plan, &store, shard, force)))?;
        self.notes().iter().try_for_each(print)?;
        for job in self.plan.jobs.iter().take(MOST_LINES) {
            print(format!("{}: {}, {} × {} frames", job.title(), job.algorithm.kind(), job.runs, job.frames))?;
            hypotheses::describe(job)?.iter().try_for_each(|line| print(format!("  {line}")))?;
        }
        print(format!("results would go to {}", self.folder.root().display()))?;
        Ok(true)
    }

    pub fn tally(&self, work: &Work) -> String {
        let reasons: Vec<String> = work.reasons.iter().map(|(reason, count)| format!("{count} {reason}")).collect();
        let reasons = if reasons.is_empty() { String::new() } else { format!(" ({})", reasons.join(", ")) };
        format!("{}: {} runs stored, {} to compute{reasons}", self.plan.manifest.name, work.reused, work.pending_runs())
    }

    pub fn execute(&self, threads: Threads, shard: Option<Shard>, force: bool) -> Result<Success> {
        // Runs that share the processor would time each other.
        let threads = if self.plan.manifest.timing { Threads::ONE } else { threads };
        threads.install(|| {
            let started = Instant::now();
            let mut provenance = Provenance { notes: self.notes(), ..Provenance::now() };
            provenance.notes.iter().for_each(remark);
            let store = Store::open(&self.folder);
            let mut work = Work::new(&self.plan, &store, shard, force);
            remark(self.tally(&work));
            if let Some(count) = work.reasons.get(&Reason::Damaged) {
                remark(format!("warning: {count} stored runs are damaged, and are computed again"));
            }
            store.remember(&self.plan)?;
            provenance.computed = work.pending_runs();
            provenance.reused = work.reused;
            let bar = progress_bar(work.pending_frames());
            let computed = work.compute(&|frames| bar.inc(frames));
            bar.finish_and_clear();
            computed?;

            let results = work.results();
            if let Some(Shard { index, count }) = shard {
                warn(&results.warnings());
                print(format!(
                    "shard {index}/{count} is done; once all are, `mxl run` without --shard assembles them"
                ))?;
            } else {
                provenance.seconds = started.elapsed().as_secs_f64();
                self.publish(&results, provenance)?;
            }
            Ok(results.failures() == 0)
        })
    }

    fn publish(&self, results: &Results, mut provenance: Provenance) -> Result<()> {
        let manifest = &self.plan.manifest;
        let _lock = self.folder.lock();
        if manifest.timing {
            provenance.frame_times = results.runs.iter().map(|run| run.outcome.as_ref().ok()?.time).collect();
        }
        self.folder.write(report::MANIFEST, report::manifest_text(manifest))?;
        provenance.write(&self.folder)?;
        results.write(&self.folder)?;
        if !manifest.save.is_empty() {
            self.save_matrices(results)?;
        }
        present(&self.folder, manifest, results, &provenance)
    }

    fn save_matrices(&self, results: &Results) -> Result<()> {
        let planned =
            self.plan.jobs.iter().flat_map(|job| (0..job.runs).map(move |run| (job, Seed::new(job.seed, run as u64))));
        for (index, ((job, seed), run)) in planned.zip(&results.runs).enumerate() {
            let gains =
                if self.plan.manifest.save.contains(&Saved::Channels) { job.source.gains(seed) } else { Vec::new() };
            let covariances = run.outcome.as_ref().map_or(Vec::new(), |outcome| outcome.covariance_matrices());
            self.folder.write(&saved_file(index), save::npz(&[("G", &gains), ("Q", &covariances)]))?;
        }
        Ok(())
    }
}

/// `index` is the run's place in the summary.
fn saved_file(index: usize) -> String {
    format!("matrices/{index}.npz")
}

pub fn report(path: &Path) -> Result<Success> {
    let folder = Folder::new(path);
    let mut results = Results::read(&folder)?;
    let provenance = Provenance::read(&folder)?;
    let document = Document::open(&folder.path(report::MANIFEST))?;
    let manifest = Manifest::new(document.value, &results.name)
        .and_then(|manifest| crate::experiment::outputs::check(&manifest).map(|()| manifest));
    for (run, time) in results.runs.iter_mut().zip(&provenance.frame_times) {
        if let Ok(outcome) = &mut run.outcome {
            outcome.time = *time;
        }
    }
    present(&folder, &manifest.map_err(|error| error.at(document.path.display()))?, &results, &provenance)?;
    Ok(true)
}

fn present(folder: &Folder, manifest: &Manifest, results: &Results, provenance: &Provenance) -> Result<()> {
    let (rows, warnings) = report::write(folder, manifest, results, provenance)?;
    warn(&warnings);
    print(aligned(&result_cells(&rows[..rows.len().min(MOST_LINES)], &manifest.table, false), 1))?;
    if rows.len() > MOST_LINES {
        print(format!("… and {} more rows in {}", rows.len() - MOST_LINES, report::table_file(manifest)))?;
    }
    print(format!("Medians over runs; gaps are relative. Figures and details: {}", folder.path(report::PAGE).display()))
}

fn warn(warnings: &[String]) {
    warnings.iter().take(MOST_REMARKS).for_each(|warning| remark(format!("warning: {warning}")));
    if warnings.len() > MOST_REMARKS {
        remark(format!("warning: … and {} more, which the report lists", warnings.len() - MOST_REMARKS));
    }
}

/// It shows only on a terminal.
fn progress_bar(frames: u64) -> ProgressBar {
    let style =
        ProgressStyle::with_template("{wide_bar} {percent}% of frames, {elapsed}").expect("the template is valid");
    let bar = ProgressBar::new(frames).with_style(style);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(250));
    }
    bar
}
