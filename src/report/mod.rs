//! Results → SVG, CSV and HTML.

mod axis;
pub(crate) mod chart;
pub(crate) mod figure;
pub(crate) mod html;
mod omissions;
pub(crate) mod page;
mod path;
mod scales;
mod series;
pub(crate) mod style;
pub(crate) mod svg;
pub(crate) mod text;
pub(crate) mod tuning;

use crate::error::Result;
use crate::experiment::folder::{Folder, mark};
use crate::experiment::manifest::Manifest;
use crate::experiment::provenance::Provenance;
use crate::experiment::results::Results;
use crate::experiment::table;
use crate::input::yaml;

pub const PAGE: &str = "report.html";
pub const MANIFEST: &str = "manifest.resolved.yaml";

/// The figures with their data, by file name.
pub fn figure_files(manifest: &Manifest) -> Vec<String> {
    manifest
        .figures
        .iter()
        .flat_map(|figure| ["svg", "csv"].map(|extension| format!("{}.{extension}", figure.name)))
        .collect()
}

pub fn table_file(manifest: &Manifest) -> String {
    format!("{}.csv", manifest.table.name)
}

pub fn manifest_text(manifest: &Manifest) -> String {
    format!("# The manifest as it was run, {}.\n{}", mark::COMMENT, yaml::write(&manifest.to_value()))
}

/// Draws the figures, the table and the page. The results gain the figures' warnings.
pub fn write(folder: &Folder, manifest: &Manifest, results: &mut Results, provenance: &Provenance) -> Result<()> {
    let mut warnings = Vec::new();
    let mut drawings = Vec::new();
    for spec in &manifest.figures {
        let chart = figure::chart(spec, results, &mut warnings);
        let drawing = svg::draw(&chart);
        folder.write(&format!("{}.svg", spec.name), &drawing)?;
        folder.write_with(&format!("{}.csv", spec.name), |writer| chart.write_csv(mark::FIGURE, writer))?;
        drawings.push((figure::caption(spec, &chart), drawing));
    }
    results.other_warnings.extend(warnings);
    let rows = table::rows(results, &manifest.table);
    folder.write_with(&table_file(manifest), |writer| table::write_csv(&rows, &manifest.table, writer))?;
    folder.write(PAGE, page::of_run(manifest, &drawings, &rows, results, provenance))
}
