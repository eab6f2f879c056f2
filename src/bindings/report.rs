//! A claim's report as the fields of Python's `Report`.

use serde_json::json;

use super::results::Fields;
use crate::report::html::Page;
use crate::report::svg;
use crate::verify::claim::Report;
use crate::verify::page::{add_findings, culprit};

/// A claim's entry in `verdicts.json`, with its figures and tables.
pub fn export_report(report: &Report) -> Fields {
    let figures: Vec<String> = report.charts.iter().map(svg::draw).collect();
    let mut page = Page::fragment();
    add_findings(&mut page, "h4", report);
    figures.iter().for_each(|drawing| page.figure(drawing, ""));

    let heading = format!("{}: {}", report.id, report.verdict);
    // pytest keeps only the start and the end of a long message, so the finding that failed stands at both.
    let text = match culprit(report) {
        Some((name, sentence)) => format!("{heading}, by `{name}`\n{report}\n{sentence}"),
        None => format!("{heading}\n{report}"),
    };
    let mut fields = json!(report).as_object().cloned().unwrap_or_default();
    fields.insert("figures".to_owned(), figures.into());
    fields.insert("text".to_owned(), text.into());
    fields.insert("html".to_owned(), page.into_fragment().into());
    fields
}
