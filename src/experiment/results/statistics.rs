//! Medians and means over runs, with their 95% intervals.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::distribution::{Binomial, ContinuousCDF, DiscreteCDF, StudentsT};
use statrs::statistics::Statistics;

/// How the runs of one algorithm are summed up in one number.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Statistic {
    #[default]
    Median,
    Mean,
}

/// A median or a mean, and its 95% interval. Either is None where there are too few runs.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Centre {
    pub value: Option<f64>,
    pub interval: Option<[f64; 2]>,
}

impl Statistic {
    pub fn is_median(&self) -> bool {
        *self == Self::Median
    }

    pub fn of(self, sample: &Sample) -> Centre {
        match self {
            Self::Median => Centre { value: sample.median(), interval: sample.median_interval() },
            Self::Mean => Centre { value: sample.mean(), interval: sample.mean_interval() },
        }
    }
}

impl Centre {
    pub fn scaled(self, factor: f64) -> Self {
        let scale = |value: f64| factor * value;
        Self { value: self.value.map(scale), interval: self.interval.map(|ends| ends.map(scale)) }
    }
}

/// The way in which a quantity gets better.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Better {
    Higher,
    Lower,
}

impl Better {
    /// What a failed run counts as. Leaving it out would flatter its method.
    pub fn worst(self) -> f64 {
        if self == Self::Higher { f64::NEG_INFINITY } else { f64::INFINITY }
    }
}

/// Values in rising order. A statistic that an infinite one decides is None.
pub struct Sample(Vec<f64>);

impl FromIterator<f64> for Sample {
    fn from_iter<I: IntoIterator<Item = f64>>(values: I) -> Self {
        let mut values: Vec<f64> = values.into_iter().filter(|value| !value.is_nan()).collect();
        values.sort_by(f64::total_cmp);
        Self(values)
    }
}

impl Sample {
    pub fn len(&self) -> usize {
        self.0.len()
    }

    /// Interpolated linearly, as NumPy and R do by default. None if it is not finite.
    pub fn quantile(&self, level: f64) -> Option<f64> {
        let position = level * self.0.len().checked_sub(1)? as f64;
        let low = self.0[position.floor() as usize];
        let high = self.0[position.ceil() as usize];
        Some(low + position.fract() * (high - low)).filter(|value| value.is_finite())
    }

    pub fn median(&self) -> Option<f64> {
        self.quantile(0.5)
    }

    /// The 95% interval of the median. It takes six values.
    pub fn median_interval(&self) -> Option<[f64; 2]> {
        Some(self.median_interval_at(0.05)).filter(|ends| ends.iter().all(|end| end.is_finite()))
    }

    /// The narrowest pair of order statistics that misses the median with at most this chance, whatever the distribution.
    /// With too few values it has no ends.
    pub fn median_interval_at(&self, risk: f64) -> [f64; 2] {
        let ranks: Vec<usize> = (0..self.len() / 2).collect();
        match ranks.partition_point(|&rank| heads_at_most(rank, self.len()) <= risk / 2.0).checked_sub(1) {
            Some(outside) => [self.0[outside], self.0[self.len() - 1 - outside]],
            None => [f64::NEG_INFINITY, f64::INFINITY],
        }
    }

    pub fn mean(&self) -> Option<f64> {
        Some(self.0.iter().mean()).filter(|mean| mean.is_finite())
    }

    /// The standard deviation of the mean. It takes two values.
    pub fn standard_error(&self) -> Option<f64> {
        Some(self.0.iter().std_dev() / (self.len() as f64).sqrt()).filter(|error| error.is_finite())
    }

    /// Student's 95% interval.
    pub fn mean_interval(&self) -> Option<[f64; 2]> {
        let margin = self.standard_error()? * student_quantile(self.len() - 1, 0.025);
        Some([self.mean()? - margin, self.mean()? + margin])
    }

    /// The two-sided p-value of Student's test that the true mean is zero.
    pub fn p_value(&self) -> Option<f64> {
        let statistic = Some(self.mean()? / self.standard_error()?).filter(|statistic| statistic.is_finite())?;
        let law = StudentsT::new(0.0, 1.0, (self.len() - 1) as f64).ok()?;
        Some((2.0 * law.sf(statistic.abs())).min(1.0))
    }
}

/// The chance of at most so many heads in so many tosses of a fair coin.
pub fn heads_at_most(heads: usize, tosses: usize) -> f64 {
    Binomial::new(0.5, tosses as u64).map_or(1.0, |law| law.cdf(heads as u64))
}

/// statrs's own inverses can hang or panic in far tails, so its distribution functions are inverted here.
pub fn student_quantile(freedom: usize, tail: f64) -> f64 {
    StudentsT::new(0.0, 1.0, freedom as f64).map_or(f64::INFINITY, |law| bisect(0.0, 1e6, |t| law.sf(t) > tail))
}

pub fn bisect(mut low: f64, mut high: f64, is_below: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..64 {
        let middle = (low + high) / 2.0;
        if is_below(middle) { low = middle } else { high = middle }
    }
    (low + high) / 2.0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_and_the_textbook_intervals_of_a_median() {
        let ranks = |count: u32| (1..=count).rev().map(f64::from).collect::<Sample>();
        assert_eq!(ranks(4).quantile(0.25), Some(1.75));
        assert_eq!(ranks(0).median(), None);
        assert_eq!([1.0, f64::INFINITY].into_iter().collect::<Sample>().median(), None);
        assert_eq!(
            [5, 6, 16, 100].map(|count| ranks(count).median_interval()),
            [None, Some([1.0, 6.0]), Some([4.0, 13.0]), Some([40.0, 61.0])]
        );
    }
}
