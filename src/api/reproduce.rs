//! The published figures: those of the bundled manifests whose names start with `fig` or `table`, of `regret`, and of
//! the calibration.

use super::claim::Claim;
use super::event::{Callback, Monitor};
use super::execution::Execution;
use super::experiment::Experiment;
use super::publication::Publication;
use super::threads;
use crate::error::{Error, Result, require};
use crate::experiment::manifest::bundled;
use crate::experiment::manifest::document::Size;
use crate::experiment::store::index::Index;
use crate::experiment::store::study::{Study, StudyKind};
use crate::experiment::{Drafts, Folder, Manifest, Statistic, TableConfig};
use crate::input::suggestion;
use crate::report::chart::Chart;
use crate::report::index_page::{self, Drawn, INDEX_PAGE};
use crate::report::{self, calibration, svg};

const REGRET: &str = "regret";
const CALIBRATION: &str = "calibration";
/// The checks of the claim `regret` whose charts are published, with the stems of their files.
const REGRET_FIGURES: [(&str, &str); 2] = [("fixed", REGRET), ("ergodic", "regret-ergodic")];

pub struct Reproduction {
    pub figures: Folder,
    pub quick: bool,
    pub force: bool,
    pub overwrite: bool,
    pub threads: usize,
}

/// Figures that are drawn together.
pub struct Part {
    pub name: String,
    description: String,
    pub files: Vec<String>,
    /// There is none for the charts of `regret` and of the calibration.
    pub execution: Option<Execution>,
    pub is_chosen: bool,
    charts: Vec<(&'static str, Chart)>,
}

impl Part {
    fn of_charts(name: &str, description: &str, stems: [&str; 2]) -> Self {
        let files = stems.iter().flat_map(|stem| [format!("{stem}.svg"), format!("{stem}.csv")]).collect();
        Self {
            name: name.into(),
            description: description.into(),
            files,
            execution: None,
            is_chosen: true,
            charts: Vec::new(),
        }
    }

    /// What a user may call it: its own name, or that of any of its files.
    fn names(&self) -> impl Iterator<Item = &str> {
        let stems = self.files.iter().filter_map(|file| file.strip_suffix(".csv"));
        stems.filter(|stem| *stem != self.name).chain([self.name.as_str()])
    }
}

/// The figures, and the table if the manifest gave it a name.
fn published(manifest: &Manifest) -> Vec<String> {
    let table = (manifest.table.name != TableConfig::default().name).then(|| report::table_file(manifest));
    report::figure_files(manifest).into_iter().chain(table).collect()
}

impl Reproduction {
    /// All parts, once it is known that nothing else would be replaced. Without any `wanted` names, all are chosen.
    pub fn prepare(&self, wanted: &[String]) -> Result<Vec<Part>> {
        let stems = bundled::in_folder("experiments").map(|(stem, _)| stem);
        let mut parts = Vec::new();
        for stem in stems.filter(|stem| stem.starts_with("fig") || stem.starts_with("table")) {
            let experiment =
                Experiment::bundled(stem)?.force(self.force).overwrite(self.overwrite).threads(self.threads);
            let experiment = if self.quick { experiment.quick()? } else { experiment };
            let execution = experiment.prepare(|_| Some(self.figures.path("runs").join(stem)))?;
            let manifest = &execution.plan.manifest;
            let (description, files) = (manifest.description.clone(), published(manifest));
            parts.push(Part {
                name: stem.into(),
                description,
                files,
                execution: Some(execution),
                is_chosen: true,
                charts: Vec::new(),
            });
        }
        // The paper's own figures come first.
        parts.sort_by_key(|part| part.name.starts_with("fig-"));
        let of_regret = "The gap of each method against the horizon, with its best tuning for each horizon.";
        parts.push(Part::of_charts(REGRET, of_regret, REGRET_FIGURES.map(|(_, stem)| stem)));
        let of_calibration = "The hexagonal network against the calibration of 3GPP TR 38.901.";
        parts.push(Part::of_charts(CALIBRATION, of_calibration, calibration::FIGURES.map(|(stem, ..)| stem)));

        let known: Vec<&str> = parts.iter().flat_map(Part::names).collect();
        for name in wanted {
            require!(known.contains(&name.as_str()), "there is no figure `{name}`; {}", suggestion(name, &known));
        }
        for part in &mut parts {
            part.is_chosen = wanted.is_empty() || part.names().any(|name| wanted.iter().any(|own| own == name));
        }
        let chosen = parts.iter().filter(|part| part.is_chosen).flat_map(|part| part.files.iter().cloned());
        self.publication(&parts).check(&chosen.chain([INDEX_PAGE.to_owned()]).collect::<Vec<_>>())?;
        Ok(parts)
    }

    /// Works out the charts of a part that has no manifest.
    pub fn draw(&self, part: &mut Part, callback: &Callback) -> Result<()> {
        if part.name == CALIBRATION {
            part.charts = calibration::charts().into();
            return Ok(());
        }
        let claim = Claim::bundled(REGRET)?;
        let claim = if self.quick { claim.set("checks.*.horizons", "[300, 1000, 3000]")? } else { claim.full()? };
        let claim = claim.prepare()?;
        let monitor = Monitor::new(callback);
        for (check, stem) in REGRET_FIGURES {
            let mut chart = threads::install(self.threads, || claim.chart(check, 0))?;
            if self.quick {
                chart.mark_as_quick();
            }
            part.charts.push((stem, chart));
            monitor.advance(1, REGRET_FIGURES.len() as u64)?;
        }
        Ok(())
    }

    /// Publishes the chosen parts, which have been run or drawn. The files of the others stay as they are.
    pub fn publish(&self, parts: &[Part]) -> Result<()> {
        let mut drafts = Drafts::begin(&self.figures)?;
        for part in parts.iter().filter(|part| part.is_chosen) {
            if let Some(folder) = part.execution.as_ref().and_then(Execution::folder) {
                for name in &part.files {
                    drafts.write(
                        name,
                        std::fs::read(folder.path(name)).map_err(Error::writing(&self.figures.path(name)))?,
                    )?;
                }
            }
            for (stem, chart) in &part.charts {
                drafts.write(&format!("{stem}.svg"), svg::draw(chart))?;
                drafts.write_with(&format!("{stem}.csv"), |writer| chart.write_csv(Statistic::Mean, writer))?;
            }
        }
        let drawn = |part: &Part| {
            let is_there =
                |file: &&String| file.ends_with(".svg") && (part.is_chosen || self.figures.path(file).exists());
            let report = format!("runs/{}/{}", part.name, report::PAGE);
            Drawn {
                study: part.name.clone(),
                description: part.description.clone(),
                figures: part.files.iter().filter(is_there).cloned().collect(),
                report: self.figures.path(&report).exists().then_some(report),
            }
        };
        drafts.write(INDEX_PAGE, index_page::write(&parts.iter().map(drawn).collect::<Vec<_>>(), self.quick))?;
        self.publication(parts).commit(drafts)
    }

    fn publication(&self, parts: &[Part]) -> Publication {
        let size = if self.quick { Size::Quick } else { Size::Ordinary };
        let index = Index::new(Study::named(StudyKind::Reproduction, "figures", size));
        let mut publication = Publication::new(self.figures.clone(), index, self.overwrite);
        // The figures of another study must not stay beside these.
        let earlier = Index::read(&self.figures).ok().flatten();
        if earlier.is_none_or(|earlier| publication.index.study.continues(&earlier.study)) {
            publication.kept.extend(parts.iter().filter(|part| !part.is_chosen).flat_map(|part| part.files.clone()));
        }
        publication
    }
}
