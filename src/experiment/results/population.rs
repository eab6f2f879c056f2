//! The rates of all users of all runs, as one distribution.

use super::Run;
use super::statistics::{Better, Centre, Sample, student_quantile};
use crate::experiment::manifest::figure::UserRate;
use crate::experiment::runs::outcome::Outcome;

/// The percentiles that tables give, with their names in `table.csv`.
pub const PERCENTILES: [(f64, &str); 2] = [(0.05, "p5"), (0.5, "median")];

impl UserRate {
    fn of(self, outcome: &Outcome) -> &[f64] {
        match self {
            Self::Successive => &outcome.user_rates_transmitted,
            Self::Individual => &outcome.individual_rates_transmitted,
        }
    }
}

pub struct Population {
    /// The users of each run.
    drops: Vec<Vec<f64>>,
    pub all: Sample,
}

impl Population {
    /// The users of a failed run count as the worst. None unless the completed runs have these rates.
    pub fn of(runs: &[Run], rate: UserRate) -> Option<Self> {
        let users = runs.iter().find_map(|run| run.outcome.as_ref().ok()).map(|outcome| rate.of(outcome).len())?;
        let of_run = |run: &Run| match &run.outcome {
            Ok(outcome) => rate.of(outcome).to_vec(),
            Err(_) => vec![Better::Higher.worst(); users],
        };
        (users > 0).then(|| Self::new(runs.iter().map(of_run).collect()))
    }

    fn new(drops: Vec<Vec<f64>>) -> Self {
        Self { all: drops.iter().flatten().copied().collect(), drops }
    }

    pub fn percentile(&self, level: f64) -> Centre {
        let value = self.all.quantile(level);
        Centre { value, interval: value.and_then(|value| self.interval(level, value)) }
    }

    /// Woodruff's (1952) approximate 95% interval. The users of one drop disturb each other, so the drops are the
    /// independent samples. Student's interval for the share of users under the percentile is turned back into rates.
    fn interval(&self, level: f64, percentile: f64) -> Option<[f64; 2]> {
        let users = self.all.len() as f64;
        let under = |drop: &Vec<f64>| drop.iter().filter(|&&rate| rate <= percentile).count() as f64;
        let share = self.drops.iter().map(under).sum::<f64>() / users;
        let mean_size = users / self.drops.len() as f64;
        let excess = |drop: &Vec<f64>| (under(drop) - share * drop.len() as f64) / mean_size;
        let error = self.drops.iter().map(excess).collect::<Sample>().standard_error()?;
        // One more user on each side allows for the steps in which a share of few users moves.
        let margin = error * student_quantile(self.drops.len() - 1, 0.025) + users.recip();
        let low = if margin < level { self.all.quantile(level - margin)? } else { 0.0 };
        let high = Some(level + margin).filter(|&high| high < 1.0).and_then(|high| self.all.quantile(high))?;
        Some([low, high])
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seed::normal;
    use crate::testing::stream;

    /// The share of studies whose interval holds the true percentile. Half of a log-rate's variance is its drop's.
    fn coverage(drops: usize, users: usize, (level, true_score): (f64, f64), treats_users_as_drops: bool) -> f64 {
        let stream = &mut stream(0);
        let truth = (true_score * 2f64.sqrt()).exp();
        let is_covered = |_: &u32| {
            let drop = |_| {
                let shared = normal(stream);
                (0..users).map(|_| (shared + normal(stream)).exp()).collect()
            };
            let mut rates: Vec<Vec<f64>> = (0..drops).map(drop).collect();
            if treats_users_as_drops {
                rates = rates.concat().into_iter().map(|rate| vec![rate]).collect();
            }
            Population::new(rates).percentile(level).interval.is_none_or(|[low, high]| (low..=high).contains(&truth))
        };
        (0..1000).filter(is_covered).count() as f64 / 1000.0
    }

    #[test]
    fn the_interval_allows_for_what_the_users_of_a_drop_share() {
        for percentile in [(0.05, -1.644_853_6), (0.5, 0.0)] {
            for (drops, users) in [(16, 42), (8, 10), (64, 4)] {
                let found = coverage(drops, users, percentile, false);
                println!("{percentile:?} {drops} {users}: {found}");
                assert!((0.88..0.995).contains(&found), "{percentile:?}, {drops} drops of {users}: {found}");
            }
            assert!(coverage(16, 42, percentile, true) < 0.7);
        }
    }

    #[test]
    fn failed_runs_decide_the_lowest_percentiles() {
        let population = Population::new(vec![vec![f64::NEG_INFINITY; 2], vec![1.0, 2.0], vec![3.0, 4.0]]);
        assert_eq!(population.percentile(0.05), Centre::default());
        assert_eq!(population.percentile(0.5).value, Some(1.5));
    }
}
