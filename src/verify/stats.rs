//! Intervals over independent runs.
//!
//! A learner's gap is small in most runs and large in a few, so a few runs often hold none of those that make the mean. No
//! interval for a mean can allow for that without a bound on the samples (Bahadur and Savage, 1956). Shares, medians and means
//! of bounded samples have exact intervals.

use std::sync::Arc;

use serde::Serialize;
use statrs::function::beta::beta_reg;
use statrs::statistics::Statistics;

use crate::error::{Result, require};
use crate::experiment::Sample;
use crate::experiment::results::statistics::{bisect, student_quantile};

/// The chance that an exact interval misses. Up to 200 intervals are then all right with a chance of 0.99.
const RISK: f64 = 5e-5;
/// The most that an approximate interval of the bundled claims missed, as `benches/intervals.py` measures it.
const MEASURED_RISK: f64 = 4e-4;
/// A bet stakes at most this share of its capital, and each further bet of the mixture half of the one before.
const BOLDEST_STAKE: f64 = 0.99;
const BETS: i32 = 12;

/// Whether an interval's chance to miss is proven, or only measured.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum IntervalKind {
    /// It holds whatever the distribution of the runs.
    Exact,
    /// It takes a mean to be normally distributed, and misses more often where a few runs are far worse than the rest.
    Approximate,
}

impl IntervalKind {
    /// The chance that such an interval misses: a bound if it is exact, and else what was measured on the bundled claims.
    pub fn risk(self) -> f64 {
        if self == Self::Exact { RISK } else { MEASURED_RISK }
    }
}

/// What an approximate interval was made from, so that its misses can be measured.
#[derive(Debug, Serialize)]
pub struct Samples {
    /// A slope is the sum of each weight times the logarithm of its series' mean. A mean has no weights.
    weights: Vec<f64>,
    series: Vec<Vec<f64>>,
}

#[derive(Clone, Debug)]
pub struct Estimate {
    pub value: f64,
    /// The one that decides, and one at 95% for the reader. None for a number without sampling error.
    pub intervals: Option<[[f64; 2]; 2]>,
    /// Only an approximate interval has them.
    pub samples: Option<Arc<Samples>>,
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self { value, intervals: None, samples: None }
    }
}

impl Estimate {
    fn with_interval(value: f64, interval: impl Fn(f64) -> [f64; 2]) -> Self {
        Self { intervals: Some([RISK, 0.05].map(interval)), ..value.into() }
    }

    /// The exact interval of Clopper and Pearson.
    pub fn share(hits: usize, trials: usize) -> Self {
        let lower = |hits: usize, risk: f64| {
            if hits == 0 {
                0.0
            } else {
                bisect(0.0, 1.0, |chance| beta_reg(hits as f64, (trials - hits + 1) as f64, chance) < risk / 2.0)
            }
        };
        Self::with_interval(hits as f64 / trials as f64, |risk| [lower(hits, risk), 1.0 - lower(trials - hits, risk)])
    }

    /// The exact interval between two order statistics. A sample that is no number leaves no estimate.
    pub fn median(samples: &[f64]) -> Self {
        if samples.iter().any(|sample| sample.is_nan()) {
            return f64::NAN.into();
        }
        let sample: Sample = samples.iter().copied().collect();
        Self::with_interval(sample.median().unwrap_or(f64::INFINITY), |risk| sample.median_interval_at(risk))
    }

    /// The median of the ratio in each pair of runs.
    pub fn ratio(above: &[f64], below: &[f64]) -> Self {
        Self::median(&above.iter().zip(below).map(|(above, below)| above / below).collect::<Vec<_>>())
    }

    /// The median of each run's own least-squares slope of log y against log x. `ys` has the runs at each x.
    pub fn median_slope(xs: &[f64], ys: &[Vec<f64>]) -> Self {
        let weights = slope_weights(xs);
        let slope = |run: usize| weights.iter().zip(ys).map(|(weight, runs)| weight * runs[run].ln()).sum();
        Self::median(&(0..ys[0].len()).map(slope).collect::<Vec<f64>>())
    }

    /// The exact interval for the mean of samples from 0 to `most`, by betting (Waudby-Smith and Ramdas, arXiv:2010.09686).
    pub fn bounded_mean(samples: &[f64], most: f64) -> Self {
        let above_zero: Vec<f64> = samples.iter().map(|sample| sample.max(0.0)).collect();
        let below_most: Vec<f64> = samples.iter().map(|sample| (most - sample).max(0.0)).collect();
        let interval = |risk: f64| [least_mean(&above_zero, risk / 2.0), most - least_mean(&below_most, risk / 2.0)];
        if samples.iter().any(|sample| sample.is_nan()) {
            f64::NAN.into()
        } else {
            Self::with_interval(samples.mean(), interval)
        }
    }

    /// Student's interval for the mean of at least two samples, which is approximate.
    pub fn mean(samples: &[f64]) -> Self {
        Self::student(samples, Samples { weights: Vec::new(), series: vec![samples.to_vec()] })
    }

    /// The least-squares slope of log(mean y) against log x, by the delta method, which is approximate.
    pub fn slope_of_means(xs: &[f64], ys: &[Vec<f64>]) -> Self {
        let weights = slope_weights(xs);
        let means: Vec<f64> = ys.iter().map(|samples| samples.mean()).collect();
        // Run j at every x together is one replicate.
        let replicate =
            |run: usize| (0..ys.len()).map(|i| weights[i] * (means[i].ln() + ys[i][run] / means[i] - 1.0)).sum();
        let replicates: Vec<f64> = (0..ys[0].len()).map(replicate).collect();
        Self::student(&replicates, Samples { weights, series: ys.to_vec() })
    }

    fn student(replicates: &[f64], samples: Samples) -> Self {
        let value = replicates.mean();
        let error = replicates.std_dev() / (replicates.len() as f64).sqrt();
        let interval = |risk: f64| {
            [-1.0, 1.0].map(|side| value + side * error * student_quantile(replicates.len() - 1, risk / 2.0))
        };
        Self { samples: Some(samples.into()), ..Self::with_interval(value, interval) }
    }

    /// `function` must rise.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        let intervals = self.intervals.map(|both| both.map(|ends| ends.map(&function)));
        Self { value: function(self.value), intervals, ..self }
    }

    pub fn interval(&self) -> [f64; 2] {
        self.intervals.map_or([self.value; 2], |both| both[0])
    }

    pub fn kind(&self) -> Option<IntervalKind> {
        self.intervals.map(|_| if self.samples.is_some() { IntervalKind::Approximate } else { IntervalKind::Exact })
    }
}

fn slope_weights(xs: &[f64]) -> Vec<f64> {
    let centre = xs.iter().map(|x| x.ln()).mean();
    let spread: f64 = xs.iter().map(|x| (x.ln() - centre).powi(2)).sum();
    xs.iter().map(|x| (x.ln() - centre) / spread).collect()
}

/// A lower limit for the mean of samples that are not negative. A gambler bets that each sample is above a supposed mean. If
/// the true mean is no higher, her capital is 1 at most in expectation, and so reaches 1/risk with at most that chance.
fn least_mean(samples: &[f64], risk: f64) -> f64 {
    let capital = |mean: f64| {
        let of_bet = |bet: i32| {
            let stake = BOLDEST_STAKE / 2f64.powi(bet);
            samples.iter().map(|sample| (stake * (sample / mean - 1.0)).ln_1p()).sum::<f64>().exp() / 2f64.powi(bet + 1)
        };
        (0..BETS).map(of_bet).sum::<f64>()
    };
    bisect(0.0, samples.mean(), |mean| capital(mean) >= risk.recip())
}

/// Refuses runs that are too few to show that at least this share of all runs does something, or that it does not.
pub fn require_enough_runs(runs: usize, share: f64) -> Result<()> {
    let fewest = ((RISK / 2.0).ln() / share.max(1.0 - share).ln()).ceil();
    require!(
        runs as f64 >= fewest,
        "runs: found {runs}; no outcome of so few could decide this check, which takes at least `runs: {fewest}`"
    );
    Ok(())
}

pub fn share_above(values: &[f64], threshold: f64) -> Estimate {
    Estimate::share(values.iter().filter(|&&value| value >= threshold).count(), values.len())
}

/// The largest value, or NaN if there is one, which `f64::max` would hide.
pub fn worst(values: impl IntoIterator<Item = f64>) -> f64 {
    values.into_iter().fold(f64::NEG_INFINITY, |most, value| if value > most || value.is_nan() { value } else { most })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::seed::{normal, uniform};
    use crate::testing::{assert_close, stream};

    #[test]
    fn quantiles_agree_with_scipy() {
        for (freedom, tail, expected) in [
            (1, 2.5e-05, 12732.395421),
            (7, 2.5e-05, 8.7825092164),
            (15, 0.025, 2.1314495456),
            (31, 2.5e-05, 4.7045941179),
            (3999, 2.5e-05, 4.0600550559),
        ] {
            assert_close(student_quantile(freedom, tail) / expected, 1.0, 1e-8);
        }
        for (hits, trials, expected) in [
            (0, 4000, [0.0, 0.002645652759]),
            (25, 4000, [0.002406372514, 0.01295596285]),
            (10, 10, [0.3465724216, 1.0]),
        ] {
            let found = Estimate::share(hits, trials).interval();
            (0..2).for_each(|end| assert_close(found[end], expected[end], 1e-9));
        }
    }

    /// One run in twenty is a hundred times worse than the others, and those runs make most of the mean.
    #[test]
    fn exact_intervals_cover_at_their_level_where_students_does_not() {
        let mut stream = stream(0);
        let mut misses = [0; 3];
        for _ in 0..400 {
            let mut gap = || uniform(&mut stream) * if uniform(&mut stream) < 0.05 { 1.0 } else { 0.01 };
            let gaps: Vec<f64> = (0..32).map(|_| gap()).collect();
            let mean = (0.05 + 0.95 * 0.01) / 2.0;
            let median = 0.5 / (0.05 + 0.95 / 0.01);
            let estimates = [
                (Estimate::mean(&gaps), mean),
                (Estimate::bounded_mean(&gaps, 1.0), mean),
                (Estimate::median(&gaps), median),
            ];
            for (count, (estimate, truth)) in misses.iter_mut().zip(estimates) {
                let [low, high] = estimate.intervals.unwrap()[1];
                *count += usize::from(truth < low || truth > high);
            }
        }
        assert!(misses[0] > 60 && misses[1] <= 20 && misses[2] <= 20, "{misses:?} of 400");
    }

    #[test]
    fn a_bounded_mean_allows_for_the_runs_that_were_not_drawn() {
        // A law with the chance p of a 1 gives 100 zeros with the chance (1 − p)^100.
        let unseen = 1.0 - (RISK / 2.0).powf(0.01);
        let [low, high] = Estimate::bounded_mean(&[0.0; 100], 1.0).interval();
        assert!(low == 0.0 && unseen < high && high < 1.1 * unseen, "{low} {high}");
        // The normal law gives 0.3 ± 0.013 here.
        let [low, high] = Estimate::bounded_mean(&[0.2, 0.4].repeat(500), 1.0).interval();
        assert!(0.28 < low && low < 0.288 && 0.312 < high && high < 0.32, "{low} {high}");
    }

    #[test]
    fn the_fewest_runs_are_those_that_can_just_decide() {
        for (share, fewest) in [(0.5, 16), (0.75, 37), (0.9, 101)] {
            assert!(require_enough_runs(fewest, share).is_ok() && require_enough_runs(fewest - 1, share).is_err());
            let lower_limit = |runs: usize| Estimate::share(runs, runs).interval()[0];
            assert!(lower_limit(fewest - 1) < share && share < lower_limit(fewest));
        }
        assert!(require_enough_runs(100, 0.1).is_err(), "no control could be refuted");
    }

    #[test]
    fn slope_intervals_cover_at_their_level() {
        let xs = [1.0, 10.0, 1000.0];
        let mut stream = stream(0);
        let covers = |_: &u32| {
            let ys =
                xs.map(|x: f64| (0..16).map(|_| x.powf(-0.5) * (0.3 * normal(&mut stream)).exp()).collect::<Vec<_>>());
            let [low, high] = Estimate::slope_of_means(&xs, &ys).intervals.unwrap()[1];
            low < -0.5 && -0.5 < high
        };
        assert_close((0..2000).filter(covers).count() as f64 / 2000.0, 0.95, 0.02);
    }
}
