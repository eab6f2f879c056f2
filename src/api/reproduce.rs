//! The published figures: those of the bundled manifests whose names start with `fig` or `table`, and of `regret`.

use super::claim::Claim;
use super::event::{Callback, Monitor};
use super::execution::Execution;
use super::experiment::Experiment;
use super::threads;
use crate::error::{Error, Result};
use crate::experiment::manifest::bundled;
use crate::experiment::{Folder, Manifest, TableConfig, mark};
use crate::report;

/// The checks of the claim `regret` whose charts are published, with the stems of their files.
const REGRET_FIGURES: [(&str, &str); 2] = [("fixed", "regret"), ("ergodic", "regret-ergodic")];

pub struct Reproduction {
    pub figures: Folder,
    pub quick: bool,
    pub force: bool,
    pub threads: usize,
}

/// The figures, and the table if the manifest gave it a name.
fn published(manifest: &Manifest) -> Vec<String> {
    let table = (manifest.table.name != TableConfig::default().name).then(|| report::table_file(manifest));
    report::figure_files(manifest).into_iter().chain(table).collect()
}

impl Reproduction {
    /// The experiments to run, once it is known that nothing of anyone else's would be replaced.
    pub fn prepare(&self) -> Result<Vec<Execution>> {
        let stems = bundled::in_folder("experiments").map(|(stem, _)| stem);
        let mut executions = Vec::new();
        for stem in stems.filter(|stem| stem.starts_with("fig") || stem.starts_with("table")) {
            let experiment = Experiment::bundled(stem)?.force(self.force).threads(self.threads);
            let experiment = if self.quick { experiment.quick()? } else { experiment };
            let execution = experiment.prepare(|name| Some(self.runs(name).root().to_owned()))?;
            published(&execution.plan.manifest).iter().try_for_each(|name| self.figures.check_free(name))?;
            executions.push(execution);
        }
        for (_, stem) in REGRET_FIGURES {
            self.figures.check_free(&format!("{stem}.svg"))?;
            self.figures.check_free(&format!("{stem}.csv"))?;
        }
        Ok(executions)
    }

    /// Copies the figures of an experiment that has been run.
    pub fn collect(&self, manifest: &Manifest) -> Result<()> {
        for name in published(manifest) {
            let content = std::fs::read(self.runs(&manifest.name).path(&name));
            self.figures.write(&name, content.map_err(Error::writing(&self.figures.path(&name)))?)?;
        }
        Ok(())
    }

    pub fn draw_regret(&self, callback: &Callback) -> Result<()> {
        let claim = Claim::bundled("regret")?;
        let claim = if self.quick { claim.set("checks.*.horizons", "[300, 1000, 3000]")? } else { claim.full()? };
        let claim = claim.prepare()?;
        let monitor = Monitor::new(callback);
        for (check, stem) in REGRET_FIGURES {
            monitor.note(&format!("{stem}: tuning each method for each horizon"))?;
            let chart = threads::install(self.threads, || claim.chart(check, 0))?;
            self.figures.write(&format!("{stem}.svg"), report::svg::draw(&chart))?;
            self.figures.write_with(&format!("{stem}.csv"), |writer| chart.write_csv(mark::FIGURE_OF_MEANS, writer))?;
            monitor.advance(1, REGRET_FIGURES.len() as u64)?;
        }
        Ok(())
    }

    fn runs(&self, name: &str) -> Folder {
        Folder::new(self.figures.path("runs").join(name))
    }
}
