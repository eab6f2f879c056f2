//! Results → text, SVG, CSV, LaTeX and HTML.

mod across;
mod axis;
pub(crate) mod calibration;
pub(crate) mod chart;
mod differences;
pub(crate) mod figure;
pub(crate) mod html;
pub(crate) mod index_page;
mod labels;
mod latex;
mod lines;
mod markers;
mod numbers;
mod omissions;
pub(crate) mod page;
mod page_tables;
mod pairing;
mod path;
mod percentiles;
mod points;
mod scales;
mod series;
pub(crate) mod style;
mod subject;
pub(crate) mod svg;
pub(crate) mod tables;
mod terminal;
pub(crate) mod text;
mod tuning;

use crate::error::Result;
use crate::experiment::manifest::document::Size;
use crate::experiment::manifest::outputs;
use crate::experiment::results::cells::write_records;
use crate::experiment::results::{comparison_file, table};
use crate::experiment::{Drafts, Manifest, Provenance, Results};
pub(crate) use chart::Axis;
pub(crate) use style::Style;
use tables::Tables;

pub const PAGE: &str = "report.html";

/// The figures with their data, by file name.
pub fn figure_files(manifest: &Manifest) -> Vec<String> {
    let names = manifest.figures.iter().map(|figure| &figure.name);
    names.flat_map(|name| [format!("{name}.svg"), format!("{name}.csv")]).collect()
}

pub fn table_file(manifest: &Manifest) -> String {
    format!("{}.csv", manifest.table.name)
}

pub fn comparison_file() -> String {
    format!("{}.csv", outputs::COMPARISON)
}

/// The names of all that [`write`] writes.
pub fn files(manifest: &Manifest) -> Vec<String> {
    let stems = manifest.figures.iter().map(|figure| &figure.name).chain([&manifest.table.name]);
    let mut names = figure_files(manifest);
    names.extend(stems.map(|stem| format!("{stem}.tex")));
    names.extend([table_file(manifest), PAGE.to_owned()]);
    names.extend(manifest.table.against.is_some().then(comparison_file));
    names
}

/// Draws the figures, the tables and the page. The results gain the figures' warnings.
pub fn write(
    drafts: &mut Drafts,
    manifest: &Manifest,
    results: &mut Results,
    provenance: &Provenance,
    size: Size,
) -> Result<()> {
    let mut warnings = Vec::new();
    let mut drawings = Vec::new();
    for spec in &manifest.figures {
        let mut chart = figure::chart(spec, manifest.measure, results, &mut warnings);
        if size == Size::Quick {
            chart.mark_as_quick();
        }
        let drawing = svg::draw(&chart);
        let caption = figure::caption(spec, &chart);
        drafts.write(&format!("{}.svg", spec.name), &drawing)?;
        drafts.write_with(&format!("{}.csv", spec.name), |writer| chart.write_csv(spec.statistic, writer))?;
        drafts.write(&format!("{}.tex", spec.name), latex::figure::draw(&chart, &caption, spec, manifest))?;
        drawings.push((caption, drawing));
    }
    results.other_warnings.extend(warnings);

    let rows = table::rows(results, manifest);
    let tables = Tables::new(results, manifest, &rows);
    let records = table::records(&rows, manifest, results);
    drafts.write_with(&table_file(manifest), |writer| write_records(&records, writer))?;
    if manifest.table.against.is_some() {
        let records = comparison_file::records(&tables.comparisons, results, tables.measure);
        drafts.write_with(&comparison_file(), |writer| write_records(&records, writer))?;
    }
    drafts.write(&format!("{}.tex", manifest.table.name), latex::table::write(&tables))?;
    drafts.write(PAGE, page::of_run(manifest, &drawings, &tables, provenance))
}
