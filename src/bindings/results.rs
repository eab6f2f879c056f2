//! Results and reports as plain data, with their looks for a terminal and a notebook.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::api::{Event, Experiment, publish};
use crate::error::Result;
use crate::experiment::manifest::Manifest;
use crate::experiment::results::traces::{self, Series};
use crate::experiment::results::{Results, comparison, table};
use crate::experiment::store::folder::Folder;
use crate::input::paths;
use crate::linalg::Matrix;
use crate::report::html::Page;
use crate::report::tables::{MOST_LINES, Tables};
use crate::report::{figure, svg};
use crate::verify::claim::Report;
use crate::verify::page::{culprit, details};
use crate::warning::{self, Note, WarningKind};

/// By the names of their fields in Python.
pub type Fields = Map<String, Value>;

/// What comes of an experiment.
pub struct ExportedResults {
    /// All but the two below.
    pub fields: Fields,
    /// The columns of `traces.csv`.
    pub traces: Vec<(String, Series)>,
    /// For each run, as [`Run::covariances`](crate::Run::covariances).
    pub covariances: Vec<Vec<Matrix>>,
}

/// As [`Experiment::run_with`].
pub fn run(
    experiment: &Experiment,
    out: Option<PathBuf>,
    callback: impl Fn(Event) -> ControlFlow<()> + Sync,
) -> Result<ExportedResults> {
    let execution = experiment.prepare(|_| out.map(paths::with_home))?;
    let results = execution.run(&callback)?;
    Ok(show_results(&execution.plan.manifest, results, &execution.notes()))
}

/// As [`Results::open`].
pub fn open_results(folder: &Path) -> Result<ExportedResults> {
    let (manifest, results, provenance) = publish::read(&Folder::new(paths::with_home(folder.to_owned())))?;
    let notes: Vec<Note> = provenance.notes.into_iter().map(Note::Remark).collect();
    Ok(show_results(&manifest, results, &notes))
}

fn show_results(manifest: &Manifest, mut results: Results, notes: &[Note]) -> ExportedResults {
    let mut figure_warnings = Vec::new();
    let charts: Vec<_> =
        manifest.figures.iter().map(|spec| figure::chart(spec, &results, &mut figure_warnings)).collect();
    // Results that were written to a folder have these warnings already.
    results.other_warnings.retain(|warning| warning.kind != WarningKind::Figure);
    results.other_warnings.extend(figure_warnings);

    let rows = table::rows(&results, &manifest.table);
    let tables = Tables::new(&results, &manifest.table, &rows);
    let mut page = Page::fragment();
    page.element("h4", &manifest.name);
    let mut figures = Map::new();
    for (spec, chart) in manifest.figures.iter().zip(&charts) {
        let drawing = svg::draw(chart);
        page.figure(&drawing, &figure::caption(spec, chart));
        figures.insert(spec.name.clone(), drawing.into());
    }
    tables.add_to_page(&mut page, "h5", MOST_LINES);
    let warnings = results.warnings();
    page.list(&warnings);
    let mut all_warnings = results.typed_warnings();
    all_warnings.extend(notes.iter().filter_map(Note::as_warning).cloned());

    let fields = [
        ("name", json!(results.name)),
        ("runs", results.records()),
        ("table", table::records(&rows, &manifest.table)),
        ("figures", figures.into()),
        ("warnings", warnings.into()),
        ("announced", json!(warning::announced(all_warnings, "`Results.warnings` or `Results.notes`"))),
        ("notes", notes.iter().map(Note::to_string).collect()),
        ("comparison", json!(comparison::records(&tables.comparisons, &results))),
        ("text", tables.as_text().into()),
        ("html", page.into_fragment().into()),
    ];
    ExportedResults {
        fields: fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
        traces: traces::series(&results),
        covariances: results.runs.iter().map(crate::Run::covariances).collect(),
    }
}

/// A claim's entry in `verdicts.json`, with its figures and tables.
pub fn show_report(report: &Report) -> Fields {
    let heading = format!("{}: {}", report.id, report.verdict);
    let (cells, notes) = details(report);
    let figures: Vec<String> = report.charts.iter().map(svg::draw).collect();
    let mut page = Page::fragment();
    page.element("h4", &heading).element("p", &report.statement).table(&cells);
    page.list(&notes);
    figures.iter().for_each(|drawing| page.figure(drawing, ""));

    let mut fields = json!(report).as_object().cloned().unwrap_or_default();
    fields.insert("figures".to_owned(), figures.into());
    // pytest keeps only the start and the end of a long message, so the finding that failed stands at both.
    let text = match culprit(report) {
        Some((name, sentence)) => format!("{heading}, by `{name}`\n{report}\n{sentence}"),
        None => format!("{heading}\n{report}"),
    };
    fields.insert("text".to_owned(), text.into());
    fields.insert("html".to_owned(), page.into_fragment().into());
    fields
}
