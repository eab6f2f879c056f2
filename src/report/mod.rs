//! Results → text, SVG, CSV, LaTeX and HTML.

mod axis;
pub(crate) mod chart;
mod differences;
pub(crate) mod figure;
pub(crate) mod html;
mod labels;
mod latex;
mod lines;
mod numbers;
mod omissions;
pub(crate) mod page;
mod path;
mod points;
mod scales;
mod series;
pub(crate) mod style;
mod subject;
pub(crate) mod svg;
pub(crate) mod tables;
pub(crate) mod text;
mod tuning;

use crate::error::Result;
use crate::experiment::manifest::outputs;
use crate::experiment::results::cells::write_records;
use crate::experiment::results::{comparison_file, table};
use crate::experiment::{Folder, Manifest, Provenance, Results, Statistic, mark};
use crate::input::yaml;
use crate::warning::{Warning, WarningKind};
pub(crate) use chart::Axis;
pub(crate) use style::Style;
use tables::Tables;

pub const PAGE: &str = "report.html";
pub const MANIFEST: &str = "manifest.resolved.yaml";

/// The figures with their data, by file name.
pub fn figure_files(manifest: &Manifest) -> Vec<String> {
    let names = manifest.figures.iter().map(|figure| &figure.name);
    names.flat_map(|name| [format!("{name}.svg"), format!("{name}.csv")]).collect()
}

pub fn table_file(manifest: &Manifest) -> String {
    format!("{}.csv", manifest.table.name)
}

pub fn comparison_file(manifest: &Manifest) -> Option<String> {
    manifest.table.against.as_ref().map(|_| format!("{}.csv", outputs::COMPARISON))
}

pub fn manifest_text(manifest: &Manifest) -> String {
    format!("# The manifest as it was run, {}.\n{}", mark::COMMENT, yaml::write(&manifest.to_value()))
}

/// Draws the figures, the tables and the page. The results gain the figures' warnings.
pub fn write(folder: &Folder, manifest: &Manifest, results: &mut Results, provenance: &Provenance) -> Result<()> {
    let mut warnings = Vec::new();
    let mut drawings = Vec::new();
    for spec in &manifest.figures {
        let chart = figure::chart(spec, manifest.measure, results, &mut warnings);
        let drawing = svg::draw(&chart);
        let caption = figure::caption(spec, &chart);
        let columns = if spec.statistic == Statistic::Mean { mark::FIGURE_OF_MEANS } else { mark::FIGURE };
        folder.write(&format!("{}.svg", spec.name), &drawing)?;
        folder.write_with(&format!("{}.csv", spec.name), |writer| chart.write_csv(columns, writer))?;
        if is_free_for_latex(folder, &spec.name, &mut warnings) {
            folder.write(&format!("{}.tex", spec.name), latex::figure::draw(&chart, &caption))?;
        }
        drawings.push((caption, drawing));
    }
    let writes_latex_table = is_free_for_latex(folder, &manifest.table.name, &mut warnings);
    results.other_warnings.extend(warnings);

    let rows = table::rows(results, manifest);
    let tables = Tables::new(results, manifest, &rows);
    folder
        .write_with(&table_file(manifest), |writer| write_records(&table::records(&rows, manifest, results), writer))?;
    if let Some(name) = comparison_file(manifest) {
        folder.write_with(&name, |writer| {
            write_records(&comparison_file::records(&tables.comparisons, results, tables.measure), writer)
        })?;
    }
    if writes_latex_table {
        folder.write(&format!("{}.tex", manifest.table.name), latex::table::write(&tables))?;
    }
    folder.write(PAGE, page::of_run(manifest, &drawings, &tables, provenance))
}

/// People keep their own LaTeX beside their results, and that must not stop a run.
fn is_free_for_latex(folder: &Folder, stem: &str, warnings: &mut Vec<Warning>) -> bool {
    let is_free = folder.check_free(&format!("{stem}.tex")).is_ok();
    if !is_free {
        let message = format!("{stem}.tex was not written by mxl, and is left as it is");
        warnings.push(Warning::new(WarningKind::Output, message));
    }
    is_free
}
