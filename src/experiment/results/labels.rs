//! Which swept keys concern which algorithm.

use std::collections::HashSet;

use crate::experiment::manifest::sweep::Assignments;

/// The labels of the algorithms, in the manifest's order.
pub struct Labels<'a>(Vec<&'a str>);

impl<'a> Labels<'a> {
    pub fn new(labels: impl IntoIterator<Item = &'a str>) -> Self {
        let mut seen = HashSet::new();
        Self(labels.into_iter().filter(|label| seen.insert(*label)).collect())
    }

    /// Whether a swept key can make a difference to an algorithm. Another algorithm's own setting cannot.
    pub fn concerns(&self, key: &str, algorithm: &str) -> bool {
        key.strip_prefix("algorithms.").and_then(|rest| self.owner(rest)).is_none_or(|owner| owner == algorithm)
    }

    /// The keys of a point that concern any of these algorithms.
    pub fn narrowed(&self, point: &Assignments, algorithms: &[&str]) -> Assignments {
        let concerns_any = |key: &str| algorithms.iter().any(|algorithm| self.concerns(key, algorithm));
        point.iter().filter(|(key, _)| concerns_any(key)).map(|(key, value)| (key.clone(), value.clone())).collect()
    }

    /// The algorithm that a key starts with, by its label or else by its index. A label may hold dots.
    fn owner(&self, key: &str) -> Option<&'a str> {
        let is_start =
            |label: &&&str| key.strip_prefix(**label).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'));
        let by_index = || self.0.get(key.split('.').next()?.parse::<usize>().ok()?);
        self.0.iter().filter(is_start).max_by_key(|label| label.len()).or_else(by_index).copied()
    }
}
