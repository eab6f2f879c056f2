//! Verdicts as tables, figures and a page.

use serde_json::{Value, json};

use super::claim::{CheckedClaim, Report};
use super::evidence::{Finding, Verdict};
use super::stats::IntervalKind;
use crate::error::Result;
use crate::experiment::store::folder::FORMAT;
use crate::experiment::{Drafts, Provenance};
use crate::input::private::without_home;
use crate::input::yaml_writer;
use crate::report::html::Page;
use crate::report::text::{Cells, fitted, interval, number, wrapped};
use crate::report::{PAGE, svg};

pub const VERDICTS: &str = "verdicts.json";

pub fn json(reports: &[Report], seed: u64, full: bool) -> String {
    json!({"format": FORMAT, "seed": seed, "full": full, "claims": reports}).to_string()
}

/// What each approximate interval was made from, as JSON.
pub fn samples(reports: &[Report]) -> Value {
    let entry = |finding: &Finding| {
        Some(json!({"name": finding.name, "risk": finding.risk, "samples": finding.samples.as_deref()?}))
    };
    reports.iter().flat_map(Report::all_findings).filter_map(entry).collect()
}

pub fn overview(reports: &[Report]) -> Cells {
    let row = |report: &Report| {
        let remark = if report.is_as_expected() { "" } else { "UNEXPECTED" };
        vec![report.id.clone(), report.verdict.to_string(), report.expected.to_string(), remark.to_owned()]
    };
    [["claim", "verdict", "expected", ""].map(String::from).to_vec()]
        .into_iter()
        .chain(reports.iter().map(row))
        .collect()
}

impl std::fmt::Display for Report {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (cells, notes) = details(self);
        formatter.write_str(&wrapped(&fitted(&cells)))?;
        notes.iter().try_for_each(|note| write!(formatter, "\n{}", wrapped(note)))
    }
}

/// The finding that keeps a claim from holding: its name, and a sentence with its numbers.
pub fn culprit(report: &Report) -> Option<(&str, String)> {
    let missed_control = report.controls.iter().find(|control| control.required != Some(control.verdict));
    let with_verdict = |verdict: Verdict| report.findings.iter().find(|finding| finding.verdict == verdict);
    let has_broken = report.findings.iter().find(|finding| finding.measured.is_nan());
    let finding =
        has_broken.or(with_verdict(Verdict::Refuted)).or(missed_control).or(with_verdict(Verdict::Inconclusive))?;
    let written = spelling(finding);
    let spread = finding.interval.map_or(String::new(), |ends| format!(" {}", interval(ends)));
    let numbers =
        format!("measured {}{spread}, where {} is allowed", written(finding.measured), allowed(finding, &written));
    let sentence = match finding.required {
        Some(required) => format!("The control `{}` must come out as `{required}`, but {numbers}.", finding.name),
        None => format!("The finding `{}` {numbers}.", finding.name),
    };
    Some((&finding.name, sentence))
}

/// The findings of a claim, and the notes that their marks refer to, followed by its caveats.
fn details(report: &Report) -> (Cells, Vec<String>) {
    let mut notes: Vec<&String> = Vec::new();
    let mut cells = vec![
        ["finding", "measured", "interval", "which is", "allowed", "loose by", "verdict"].map(String::from).to_vec(),
    ];
    for finding in report.all_findings() {
        let mark = finding.note.as_ref().map_or(String::new(), |note| {
            if !notes.contains(&note) {
                notes.push(note);
            }
            format!(" [{}]", 1 + notes.iter().position(|known| *known == note).unwrap_or(0))
        });
        let role = match finding.required {
            None => "",
            Some(Verdict::Holds) => "control that must pass, ",
            Some(Verdict::Refuted | Verdict::Inconclusive) => "control, ",
        };
        let name = format!("{role}{}{mark}", finding.name);
        let looseness = finding.looseness.map_or(String::new(), |factor| format!("{}×", number(factor)));
        let written = spelling(finding);
        cells.push(vec![
            name,
            written(finding.measured),
            finding.interval.map_or(String::new(), interval),
            finding.interval_kind.map_or(String::new(), |kind| format!("{kind:?}").to_lowercase()),
            allowed(finding, written),
            looseness,
            match finding.required.filter(|&required| required != finding.verdict) {
                Some(required) => format!("{} (required: {required})", finding.verdict),
                None => finding.verdict.to_string(),
            },
        ]);
    }
    let numbered = notes.iter().enumerate().map(|(index, note)| format!("[{}] {note}", index + 1));
    let is_used = |kind: &IntervalKind| report.all_findings().any(|finding| finding.interval_kind == Some(*kind));
    let risks = [IntervalKind::Exact, IntervalKind::Approximate].into_iter().filter(is_used).map(about_risk);
    (cells, numbered.chain(risks).chain(report.caveats.iter().cloned()).collect())
}

fn about_risk(kind: IntervalKind) -> String {
    match kind {
        IntervalKind::Exact => format!("An exact interval misses with a chance of at most {:e}.", kind.risk()),
        IntervalKind::Approximate => format!(
            "Approximate intervals missed in up to {}% of trials on the bundled claims, and miss more often where rare runs break down.",
            100.0 * kind.risk()
        ),
    }
}

/// Three digits, or as many decimals as it takes to tell the measured value from a limit that it is close to.
fn spelling(finding: &Finding) -> impl Fn(f64) -> String {
    let distances = finding.bound.into_iter().flatten().map(|limit| (limit, (limit - finding.measured).abs()));
    let close = distances.filter(|&(limit, distance)| 1e-7 * limit.abs() < distance && distance < 5e-3 * limit.abs());
    let nearest = close.map(|(_, distance)| distance).reduce(f64::min);
    let decimals = nearest.map(|distance| (1.0 - distance.log10().floor()).max(0.0) as usize);
    move |value| decimals.map_or_else(|| number(value), |decimals| format!("{value:.decimals$}"))
}

fn allowed(finding: &Finding, written: impl Fn(f64) -> String) -> String {
    match finding.bound {
        [Some(least), Some(most)] => format!("[{}, {}]", written(least), written(most)),
        [Some(least), None] => format!("≥ {}", written(least)),
        [None, most] => format!("≤ {}", most.map_or_else(|| number(None), written)),
    }
}

pub fn add_findings(page: &mut Page, heading: &'static str, report: &Report) {
    let (cells, notes) = details(report);
    page.element(heading, &format!("{}: {}", report.id, report.verdict)).element("p", &report.statement).table(&cells);
    page.list(&notes);
}

/// Whether a figure of the claim with this id could have this name.
pub fn is_figure_of(id: &str, name: &str) -> bool {
    let between = name.strip_prefix(id).and_then(|rest| rest.strip_suffix(".svg"));
    between.is_some_and(|rest| rest.is_empty() || rest.strip_prefix('.').is_some_and(|n| n.parse::<usize>().is_ok()))
}

pub fn write(
    drafts: &mut Drafts,
    claims: &[&CheckedClaim],
    reports: &[Report],
    verdicts: &str,
    provenance: &Provenance,
) -> Result<()> {
    let mut page = Page::new("Verification");
    let explanation = "A finding holds if its whole interval is allowed, and is refuted if none of it is. The bands of the figures are approximate \
        intervals where they belong to means. A claim is inconclusive unless every \
                       control is refuted or, where it must pass, holds: such a control shows what else meets the claim. The command under Provenance repeats this page.";
    page.element("p", explanation).table(&overview(reports));
    for (claim, report) in claims.iter().zip(reports) {
        add_findings(&mut page, "h2", report);
        for (index, chart) in report.charts.iter().enumerate() {
            let name =
                if index == 0 { format!("{}.svg", report.id) } else { format!("{}.{}.svg", report.id, index + 1) };
            let drawing = svg::draw(chart);
            drafts.write(&name, &drawing)?;
            page.figure(&drawing, &name);
        }
        page.folded("The manifest as it was checked", &without_home(&yaml_writer::write(&json!(claim.spec))));
    }
    page.provenance(provenance);
    drafts.write(VERDICTS, verdicts)?;
    drafts.write(PAGE, page.finish())
}
