//! An experiment's results as the fields of Python's `Results`.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use crate::api::{Event, Experiment, reopen};
use crate::error::Result;
use crate::experiment::results::traces::{self, Series};
use crate::experiment::results::{comparison_file, table};
use crate::experiment::{Folder, Manifest, Results};
use crate::input::paths;
use crate::linalg::Matrix;
use crate::report::tables::Tables;
use crate::report::{figure, page, svg};
use crate::warning::{self, Note, WarningKind};

/// Values by the names of their fields in Python.
pub type Fields = Map<String, Value>;

/// What comes of an experiment.
pub struct ExportedResults {
    /// Every field but the two below.
    pub fields: Fields,
    /// The columns of `traces.csv`.
    pub traces: Vec<(String, Series)>,
    /// The last iterate of each run, as [`Run::covariances`](crate::Run::covariances).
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
    Ok(export(&execution.plan.manifest, results, &execution.notes()))
}

/// As [`Results::open`].
pub fn open_results(folder: &Path) -> Result<ExportedResults> {
    let (manifest, results, provenance) = reopen::read(&Folder::new(paths::with_home(folder.to_owned())))?;
    let notes: Vec<Note> = provenance.notes.into_iter().map(Note::Remark).collect();
    Ok(export(&manifest, results, &notes))
}

fn export(manifest: &Manifest, mut results: Results, notes: &[Note]) -> ExportedResults {
    let mut figure_warnings = Vec::new();
    let charts: Vec<_> = manifest
        .figures
        .iter()
        .map(|spec| figure::chart(spec, manifest.measure, &results, &mut figure_warnings))
        .collect();
    // Results that were written to a folder have these warnings already.
    results.other_warnings.retain(|warning| warning.kind != WarningKind::Figure);
    results.other_warnings.extend(figure_warnings);

    let rows = table::rows(&results, manifest);
    let tables = Tables::new(&results, manifest, &rows);
    let drawing = |(spec, chart)| (figure::caption(spec, chart), svg::draw(chart));
    let drawings: Vec<(String, String)> = manifest.figures.iter().zip(&charts).map(drawing).collect();
    let figures = manifest.figures.iter().zip(&drawings).map(|(spec, (_, svg))| (&spec.name, svg.as_str()));
    let mut all_warnings = results.typed_warnings();
    all_warnings.extend(notes.iter().filter_map(Note::as_warning).cloned());

    let fields = [
        ("name", json!(results.name)),
        ("runs", results.records()),
        ("table", json!(table::records(&rows, manifest, &results))),
        ("figures", figures.collect()),
        ("warnings", results.warnings().into()),
        ("announced", json!(warning::announced(all_warnings, "`Results.warnings` or `Results.notes`"))),
        ("notes", notes.iter().map(Note::to_string).collect()),
        ("comparison", json!(comparison_file::records(&tables.comparisons, &results, tables.measure))),
        ("text", tables.as_text().into()),
        ("html", page::for_notebook(manifest, &drawings, &tables).into()),
    ];
    ExportedResults {
        fields: fields.into_iter().map(|(name, value)| (name.to_owned(), value)).collect(),
        traces: traces::series(&results),
        covariances: results.runs.iter().map(crate::Run::covariances).collect(),
    }
}
