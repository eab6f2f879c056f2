//! The report of a run.

use super::html::Page;
use super::text::result_cells;
use super::{MANIFEST, manifest_text, tuning};
use crate::experiment::manifest::Manifest;
use crate::experiment::provenance::Provenance;
use crate::experiment::results::Results;
use crate::experiment::table::Row;

pub fn of_run(
    manifest: &Manifest,
    drawings: &[(String, String)],
    rows: &[Row],
    results: &Results,
    provenance: &Provenance,
) -> String {
    let mut page = Page::new(&manifest.name);
    page.element("p", &manifest.description).list(&provenance.notes);
    let warnings = results.warnings();
    if !warnings.is_empty() {
        page.element("h2", "Warnings").list(&warnings);
    }
    if !drawings.is_empty() {
        page.element("h2", "Figures");
        drawings.iter().for_each(|(caption, svg)| page.figure(svg, caption));
    }
    let explanation = format!(
        "Medians over runs. Rates are in nats. A gap is relative: (R* − R) / (R* − R(uniform)). In brackets is the 95% interval of the median, \
         which takes six runs. The targets refer to the measure “{}”; a target counts as reached at the first \
         checkpoint from which the gap stays there. Feedback is in real numbers.",
        manifest.table.of.name()
    );
    page.element("h2", "Results").element("p", &explanation).table(&result_cells(rows, &manifest.table, true));
    tuning::add_to_page(&mut page, "h2", results);
    let (action, command) = if manifest.algorithms.iter().any(|entry| entry.algorithm.custom_name().is_some()) {
        (
            "in a program that has its custom learners, call",
            format!(
                "Experiment::open({MANIFEST:?})?.learner(…).run()  // Rust\nmxl.run({MANIFEST:?}, learners=…)  # Python"
            ),
        )
    } else {
        ("run", format!("mxl run {MANIFEST}"))
    };
    page.element("h2", "To repeat it").element("p", &format!("Save the manifest below as {MANIFEST}, and {action}:"));
    page.element("pre", &command).element("pre", &manifest_text(manifest));
    page.provenance(provenance);
    page.finish()
}
