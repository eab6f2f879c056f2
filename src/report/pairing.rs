//! What all methods of a figure share on one channel. A band without that shows how sure their differences are.

use std::collections::{HashMap, HashSet};

use super::lines::channel_keys;
use super::series::Series;
use crate::experiment::manifest::sweep::describe_point;
use crate::experiment::results::failures_in;
use crate::experiment::{Outcome, Run};
use crate::measure::Measure;

/// For each channel with several curves, each run's mean over those curves.
#[derive(Default)]
pub struct SharedLevels(HashMap<String, Vec<f64>>);

fn channel_of(group: &[Run]) -> String {
    format!("{} runs of {}", group.len(), describe_point(&channel_keys(&group[0].point)))
}

impl SharedLevels {
    /// `value` is a run's final value by a measure.
    pub fn new(all: &[Series], value: impl Fn(&Outcome, Measure) -> Option<f64>) -> Self {
        let mut by_channel: HashMap<String, (HashSet<usize>, Vec<Vec<f64>>)> = HashMap::new();
        for (index, series) in all.iter().enumerate() {
            for group in series.groups.iter().filter(|group| failures_in(group) == 0) {
                let values = group.iter().map(|run| value(run.outcome.as_ref().ok()?, series.measure));
                let Some(values) = values.collect() else { continue };
                let (curves, of_groups) = by_channel.entry(channel_of(group)).or_default();
                curves.insert(index);
                of_groups.push(values);
            }
        }
        let means = |groups: Vec<Vec<f64>>| {
            let mean = |run: usize| groups.iter().map(|values| values[run]).sum::<f64>() / groups.len() as f64;
            (0..groups[0].len()).map(mean).collect()
        };
        let shared = by_channel.into_iter().filter(|(_, (curves, _))| curves.len() > 1);
        Self(shared.map(|(channel, (_, groups))| (channel, means(groups))).collect())
    }

    /// One level for each run of the group, unless it has nothing to be paired with or some run failed.
    pub fn of(&self, group: &[Run]) -> Option<&[f64]> {
        self.0.get(&channel_of(group)).filter(|_| failures_in(group) == 0).map(Vec::as_slice)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}
