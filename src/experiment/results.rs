//! The runs of an experiment, and what went wrong in them.

use std::sync::Arc;

use super::manifest::Assignments;
use super::outcome::Outcome;
use super::plan::title;
use crate::algorithm::kinds::Kind;

#[derive(Debug)]
pub struct Run {
    pub algorithm: String,
    pub kind: Kind,
    pub run: usize,
    pub point: Arc<Assignments>,
    pub frames: u64,
    /// The numbers, or why there are none.
    pub outcome: std::result::Result<Outcome, String>,
}

#[derive(Debug)]
pub struct Results {
    pub name: String,
    pub runs: Vec<Run>,
}

impl Run {
    pub fn title(&self) -> String {
        title(&self.algorithm, &self.point)
    }

    pub fn warning(&self) -> Option<String> {
        let cause = self.kind.about().hint;
        self.outcome
            .as_ref()
            .is_ok_and(Outcome::ends_below_uniform)
            .then(|| format!("ended below the uniform rate; likely cause: {cause}"))
    }
}

impl Results {
    /// The repeats of each algorithm at each point.
    pub fn groups(&self) -> impl Iterator<Item = &[Run]> {
        self.runs.chunk_by(|a, b| a.algorithm == b.algorithm && a.point == b.point)
    }

    pub fn failures(&self) -> usize {
        self.runs.iter().filter(|run| run.outcome.is_err()).count()
    }

    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = Vec::new();
        for group in self.groups() {
            let failure = |run: &Run| run.outcome.as_ref().err().map(|error| format!("failed: {error}"));
            let unproven = |run: &Run| {
                let loose = run.outcome.as_ref().is_ok_and(|outcome| outcome.certificate > 1e3 * outcome.resolution());
                loose.then(|| {
                    "had an optimum that is certified only loosely; see `certificate` in summary.json".to_owned()
                })
            };
            for trouble in [&failure as &dyn Fn(&Run) -> Option<String>, &Run::warning, &unproven] {
                let found: Vec<String> = group.iter().filter_map(trouble).collect();
                if let Some(first) = found.first() {
                    warnings.push(format!("{}: {} of {} runs {first}", group[0].title(), found.len(), group.len()));
                }
            }
        }
        warnings
    }
}
