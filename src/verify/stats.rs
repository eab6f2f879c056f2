//! Intervals over independent runs.

use statrs::function::beta::beta_reg;
use statrs::statistics::Statistics;

use crate::experiment::results::statistics::{bisect, student_quantile};

/// The chance that any interval of the bundled suite misses its true value …
pub const SUITE_RISK: f64 = 0.01;
/// … is shared equally among at most this many (Bonferroni). A larger suite draws a warning.
pub const MOST_INTERVALS: usize = 200;
const RISK: f64 = SUITE_RISK / MOST_INTERVALS as f64;

#[derive(Clone, Copy, Debug)]
pub struct Estimate {
    pub value: f64,
    /// At the suite's corrected level, and at 95% for the reader. None for a number without sampling error.
    pub intervals: Option<[[f64; 2]; 2]>,
}

impl From<f64> for Estimate {
    fn from(value: f64) -> Self {
        Self { value, intervals: None }
    }
}

impl Estimate {
    /// Student's interval for the mean of at least two samples.
    pub fn mean(samples: &[f64]) -> Self {
        let value = samples.mean();
        let error = samples.std_dev() / (samples.len() as f64).sqrt();
        let interval =
            |risk: f64| [-1.0, 1.0].map(|side| value + side * error * student_quantile(samples.len() - 1, risk / 2.0));
        Self { value, intervals: Some([RISK, 0.05].map(interval)) }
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
        let interval = |risk: f64| [lower(hits, risk), 1.0 - lower(trials - hits, risk)];
        Self { value: hits as f64 / trials as f64, intervals: Some([RISK, 0.05].map(interval)) }
    }

    /// Σ w_i log(mean of series i), by the delta method. Sample j of every series together is one replicate.
    fn log_contrast(weights: &[f64], series: &[Vec<f64>]) -> Self {
        let means: Vec<f64> = series.iter().map(|samples| samples.mean()).collect();
        let replicate = |run: usize| {
            (0..series.len()).map(|i| weights[i] * (means[i].ln() + series[i][run] / means[i] - 1.0)).sum()
        };
        Self::mean(&(0..series[0].len()).map(replicate).collect::<Vec<f64>>())
    }

    /// The least-squares slope of log(mean y) against log x.
    pub fn slope(xs: &[f64], ys: &[Vec<f64>]) -> Self {
        let centre = xs.iter().map(|x| x.ln()).mean();
        let spread: f64 = xs.iter().map(|x| (x.ln() - centre).powi(2)).sum();
        Self::log_contrast(&xs.iter().map(|x| (x.ln() - centre) / spread).collect::<Vec<_>>(), ys)
    }

    /// The ratio of two means.
    pub fn ratio(above: &[f64], below: &[f64]) -> Self {
        Self::log_contrast(&[1.0, -1.0], &[above.to_vec(), below.to_vec()]).map(f64::exp)
    }

    /// `function` must rise.
    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { value: function(self.value), intervals: self.intervals.map(|both| both.map(|ends| ends.map(&function))) }
    }

    pub fn interval(&self) -> [f64; 2] {
        self.intervals.map_or([self.value; 2], |both| both[0])
    }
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
    use crate::seed::normal;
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

    #[test]
    fn slope_intervals_cover_at_their_level() {
        let xs = [1.0, 10.0, 1000.0];
        let mut stream = stream(0);
        let covers = |_: &u32| {
            let ys =
                xs.map(|x: f64| (0..16).map(|_| x.powf(-0.5) * (0.3 * normal(&mut stream)).exp()).collect::<Vec<_>>());
            let [low, high] = Estimate::slope(&xs, &ys).intervals.unwrap()[1];
            low < -0.5 && -0.5 < high
        };
        assert_close((0..2000).filter(covers).count() as f64 / 2000.0, 0.95, 0.02);
    }
}
