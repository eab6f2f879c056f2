//! The lines of the table that people read: the algorithms at each point, and then uniform and the optimum there.

use std::collections::HashSet;

use super::labels::is_of_channel;
use crate::algorithm::Kind;
use crate::experiment::manifest::sweep::SCENARIO;

use crate::experiment::results::table::Row;
use crate::experiment::{Assignments, Centre, Results};

pub struct Line<'a> {
    pub label: &'a str,
    /// The swept keys that concern it.
    pub point: Assignments,
    /// The runs that it sums up.
    pub row: &'a Row<'a>,
    /// The objective, in the unit that is shown.
    pub rate: Centre,
    /// Whether it gives the rate of uniform or of the best covariances on the channels of its `row`.
    pub is_reference: bool,
}

pub fn lines<'a>(rows: &'a [Row<'a>], results: &Results) -> Vec<Line<'a>> {
    let labels = results.labels();
    let one_nat = results.unit.one_nat();
    let has_uniform = rows.iter().any(|row| row.run.kind == Kind::Uniform);
    let mut lines = Vec::new();
    let mut seen = HashSet::new();
    for together in rows.chunk_by(|a, b| channel_keys(&a.run.point) == channel_keys(&b.run.point)) {
        for row in together {
            let label = row.run.algorithm.as_str();
            let point = labels.narrowed(&row.run.point, &[label]);
            // A sweep over another algorithm's key repeats this one's runs.
            if seen.insert((label, point.clone(), None)) {
                lines.push(Line { label, point, row, rate: row.value.scaled(one_nat), is_reference: false });
            }
        }
        for row in together.iter().filter(|row| row.failed == 0) {
            let point = channel_keys(&row.run.point);
            let optimum = (if row.run.moves() { "best fixed" } else { "optimum" }, row.optimum);
            let optimum = optimum.1.value.is_some().then_some(optimum);
            for (label, rate) in (!has_uniform).then_some(("uniform", row.uniform)).into_iter().chain(optimum) {
                // On a channel that moves, each horizon has its own reference.
                if seen.insert((label, point.clone(), Some(if row.run.moves() { row.run.frames } else { 0 }))) {
                    let rate = rate.scaled(one_nat);
                    lines.push(Line { label, point: point.clone(), row, rate, is_reference: true });
                }
            }
        }
    }
    lines
}

/// The swept keys that all algorithms share with the references.
pub fn channel_keys(point: &Assignments) -> Assignments {
    // A scenario stands for its horizons, which an algorithm may have of its own.
    let is_shared = |key: &str| is_of_channel(key) && !(key == "frames" && point.contains_key(SCENARIO));
    point.iter().filter(|(key, _)| is_shared(key)).map(|(key, value)| (key.clone(), value.clone())).collect()
}
