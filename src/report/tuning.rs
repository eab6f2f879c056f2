//! What each method's tuning searched, cost and found, so that a reader can judge whether the effort was equal.

use super::html::Page;
use super::text::Cells;
use crate::digits::number;
use crate::experiment::tuning::tuner::Tuned;
use crate::experiment::{Results, Run};

/// For a terminal. None if nothing was tuned.
pub fn in_brief(results: &Results) -> Option<String> {
    let mut labels: Vec<&str> = Vec::new();
    let mut channels: Vec<&str> = Vec::new();
    for (run, tuned) in tuned_groups(results) {
        for (known, own) in [(&mut labels, &run.algorithm), (&mut channels, &tuned.effort.channels)] {
            if !known.contains(&own.as_str()) {
                known.push(own);
            }
        }
    }
    let sentence =
        format!("Tuned on {}: {}. The report has the chosen settings.", channels.join(", or on "), labels.join("; "));
    (!labels.is_empty()).then_some(sentence)
}

/// Adds nothing if nothing was tuned.
pub fn add_to_page(page: &mut Page, heading: &'static str, results: &Results) {
    let Some(cells) = winners(results) else { return };
    let explanation = "Each of these methods tried many settings, for each point of the sweep, on other runs than are \
                       reported. The winner did best there, in the mean. Compare the frames to judge whether the \
                       effort was equal.";
    page.element(heading, "Tuning").element("p", explanation).list(&searches(results));
    page.table(&cells);
}

/// The first run of each algorithm and point that was tuned.
fn tuned_groups(results: &Results) -> impl Iterator<Item = (&Run, &Tuned)> {
    results.groups().filter_map(|group| Some((&group[0], group[0].tuned.as_deref()?)))
}

fn winners(results: &Results) -> Option<Cells> {
    let mut cells = vec![["tuned", "winner", "settings tried", "frames spent"].map(String::from).to_vec()];
    for (run, tuned) in tuned_groups(results) {
        cells.push(vec![
            run.title(),
            tuned.winner_text(),
            tuned.effort.settings.to_string(),
            number(tuned.effort.frames as f64),
        ]);
    }
    (cells.len() > 1).then_some(cells)
}

/// A sentence for each distinct search.
fn searches(results: &Results) -> Vec<String> {
    let mut sentences = Vec::new();
    for (run, Tuned { effort, .. }) in tuned_groups(results) {
        let sentence = format!(
            "{}: searched {}. Judged by the {} of `{}` over {} runs, on {}.",
            run.algorithm,
            effort.searched.join("; "),
            if run.is_game() && effort.of.is_realised() { "sum rate" } else { "gap" },
            effort.of.name(),
            effort.runs,
            effort.channels
        );
        if !sentences.contains(&sentence) {
            sentences.push(sentence);
        }
    }
    sentences
}
