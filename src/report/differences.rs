//! The table of differences that `against` asks for, as people read it.

use super::numbers::{difference_number, p_number};
use super::text::{Cells, interval, number};
use crate::experiment::Results;
use crate::experiment::manifest::sweep::title;
use crate::experiment::results::comparison::{Comparison, SIGNIFICANCE};
use crate::measure::Measure;

pub fn cells(comparisons: &[Comparison], against: &str, results: &Results) -> Cells {
    let first = format!("against {against}");
    let last = format!("its {} is", results.value_name());
    let headings = [&first, "mean difference", "median", "95% interval", "won", "lost", "p adjusted", &last];
    let one_nat = results.unit.one_nat();
    let shown = |nats: Option<f64>| difference_number(nats.map(|nats| one_nat * nats));
    let row = |comparison: &Comparison| {
        let with_owner = |(key, value): (String, _)| match comparison.others_keys.contains(&key) {
            true => (format!("algorithms.{against}.{key}"), value),
            false => (key, value),
        };
        let conclusion = comparison.verdict().into_iter().chain(comparison.note.as_deref());
        vec![
            title(&comparison.algorithm, &comparison.point.clone().into_iter().map(with_owner).collect()),
            shown(comparison.difference),
            shown(comparison.median_difference),
            comparison.median_interval.map_or_else(|| number(None), |ends| interval(ends.map(|end| one_nat * end))),
            comparison.runs_higher.to_string(),
            comparison.runs_lower.to_string(),
            p_number(comparison.p_sign_adjusted),
            conclusion.collect::<Vec<_>>().join("; "),
        ]
    };
    [headings.map(String::from).to_vec()].into_iter().chain(comparisons.iter().map(row)).collect()
}

pub fn explanation(comparisons: &[Comparison], against: &str, measure: Measure, results: &Results) -> String {
    let mut explanation = format!(
        "A difference is the final {} “{}” less that of {against} on the same channel, in {}. The interval is the median's. \
         p is that of an exact sign test of the runs won and lost, adjusted for all rows by Holm's method. Below \
         {SIGNIFICANCE} it counts.",
        results.value_name(),
        measure.name(),
        results.value_unit()
    );
    explanation.extend(lack_of_runs(comparisons, results).map(|sentence| format!("\n{sentence}")));
    explanation
}

pub fn lack_of_runs(comparisons: &[Comparison], results: &Results) -> Option<String> {
    let tests = comparisons.iter().filter(|comparison| comparison.p_sign.is_some()).count();
    let fewest_runs = (2.0 * tests as f64 / SIGNIFICANCE).log2().floor() as usize + 1;
    let are_too_few = tests > 0 && results.groups().all(|group| group.len() < fewest_runs);
    are_too_few.then(|| format!("These are too few runs for any verdict, which takes at least {fewest_runs} here."))
}

/// The [`cells`] for a terminal, without the mean difference. A long conclusion becomes a sentence under the table.
pub fn narrowed(mut cells: Cells) -> (Cells, Vec<String>) {
    const LONGEST_CONCLUSION: usize = 22;
    let mut remarks = Vec::new();
    for (index, row) in cells.iter_mut().enumerate() {
        row.remove(1);
        if let [name, .., conclusion] = &mut row[..]
            && index > 0
            && conclusion.chars().count() > LONGEST_CONCLUSION
        {
            remarks.push(format!("{name}: {}", std::mem::replace(conclusion, "see below".to_owned())));
        }
    }
    (cells, remarks)
}
