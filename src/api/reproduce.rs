//! The published figures: those of the bundled manifests whose names start with `fig` or `table`, of `regret`, and of
//! the calibration.

use super::claim::Claim;
use super::event::{Callback, Monitor};
use super::execution::Execution;
use super::experiment::Experiment;
use super::publication::Publication;
use super::threads;
use crate::error::{Error, Result};
use crate::experiment::manifest::bundled;
use crate::experiment::manifest::document::Size;
use crate::experiment::store::index::Index;
use crate::experiment::store::study::{Study, StudyKind};
use crate::experiment::{Drafts, Folder, Manifest, Statistic, TableConfig};
use crate::report::chart::Chart;
use crate::report::{self, calibration, svg};

/// The checks of the claim `regret` whose charts are published, with the stems of their files.
const REGRET_FIGURES: [(&str, &str); 2] = [("fixed", "regret"), ("ergodic", "regret-ergodic")];

pub struct Reproduction {
    pub figures: Folder,
    pub quick: bool,
    pub force: bool,
    pub overwrite: bool,
    pub threads: usize,
}

/// The figures, and the table if the manifest gave it a name.
fn published(manifest: &Manifest) -> Vec<String> {
    let table = (manifest.table.name != TableConfig::default().name).then(|| report::table_file(manifest));
    report::figure_files(manifest).into_iter().chain(table).collect()
}

impl Reproduction {
    /// The experiments to run, once it is known that nothing else would be replaced.
    pub fn prepare(&self) -> Result<Vec<Execution>> {
        let stems = bundled::in_folder("experiments").map(|(stem, _)| stem);
        let mut executions = Vec::new();
        let mut names = Vec::new();
        for stem in stems.filter(|stem| stem.starts_with("fig") || stem.starts_with("table")) {
            let experiment =
                Experiment::bundled(stem)?.force(self.force).overwrite(self.overwrite).threads(self.threads);
            let experiment = if self.quick { experiment.quick()? } else { experiment };
            let execution = experiment.prepare(|_| Some(self.figures.path("runs").join(stem)))?;
            names.extend(published(&execution.plan.manifest));
            executions.push(execution);
        }
        let stems = REGRET_FIGURES.map(|(_, stem)| stem).into_iter().chain(calibration::FIGURES.map(|(stem, ..)| stem));
        names.extend(stems.flat_map(|stem| [format!("{stem}.svg"), format!("{stem}.csv")]));
        self.publication().check(&names)?;
        Ok(executions)
    }

    /// The charts of the claim `regret`, with the stems of their files.
    pub fn draw_regret(&self, callback: &Callback) -> Result<Vec<(&'static str, Chart)>> {
        let claim = Claim::bundled("regret")?;
        let claim = if self.quick { claim.set("checks.*.horizons", "[300, 1000, 3000]")? } else { claim.full()? };
        let claim = claim.prepare()?;
        let monitor = Monitor::new(callback);
        let mut charts = Vec::new();
        for (check, stem) in REGRET_FIGURES {
            monitor.note(&format!("{stem}: tuning each method for each horizon"))?;
            charts.push((stem, threads::install(self.threads, || claim.chart(check, 0))?));
            monitor.advance(1, REGRET_FIGURES.len() as u64)?;
        }
        Ok(charts)
    }

    /// Publishes the figures of the experiments, which have been run, together with these charts and those of the calibration.
    pub fn publish(&self, executions: &[Execution], charts: &[(&str, Chart)]) -> Result<()> {
        let mut drafts = Drafts::begin(&self.figures)?;
        for (execution, folder) in executions.iter().filter_map(|execution| Some((execution, execution.folder()?))) {
            for name in published(&execution.plan.manifest) {
                let content = std::fs::read(folder.path(&name)).map_err(Error::writing(&self.figures.path(&name)))?;
                drafts.write(&name, content)?;
            }
        }
        for (stem, chart) in charts.iter().chain(&calibration::charts()) {
            drafts.write(&format!("{stem}.svg"), svg::draw(chart))?;
            drafts.write_with(&format!("{stem}.csv"), |writer| chart.write_csv(Statistic::Mean, writer))?;
        }
        self.publication().commit(drafts)
    }

    fn publication(&self) -> Publication {
        let size = if self.quick { Size::Quick } else { Size::Ordinary };
        let index = Index::new(Study::named(StudyKind::Reproduction, "figures", size));
        Publication::new(self.figures.clone(), index, self.overwrite)
    }
}
