//! The tails of Lemma C.1's sum and of the gap, against a Gaussian bound with their measured deviation.
//!
//! This measures a shape, and is no theorem: a bounded martingale may have heavier tails than its own deviation
//! suggests, and on some networks this one has. The kind `freedman` checks a bound that is a theorem.
//!
//! By Cantelli's inequality no law has more than 1/(1 + x²) beyond x deviations, so near the mean any law meets
//! exp(−x²/2). Heavy tails show from about x = 3.5, which takes some 1e5 runs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use statrs::statistics::Statistics;

use super::tally::Tally;
use crate::algorithm::Algorithm;
use crate::error::{Result, require};
use crate::report::text::number;
use crate::report::{Axis, Style};
use crate::seed::uniform;
use crate::theory::Edition;
use crate::verify::checks::guarantee::Guarantee;
use crate::verify::{Evidence, Finding, Frames, Lab, Runs, share_above};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Tails {
    /// One of the paper's scalar learners, with the schedules of Theorem 2, 4 or 5, which depend on the horizon.
    algorithm: Algorithm,
    /// The number of frames in each run.
    frames: Frames,
    runs: Runs,
    /// The levels to test, in standard deviations above the mean. Below about 3.3 the control passes too.
    #[schemars(length(min = 1, max = 10), inner(range(min = 0, max = 10)))]
    levels: Vec<f64>,
}

/// exp(−x²/2), which bounds the share of a Gaussian law beyond x deviations.
pub fn gaussian_bound(level: f64) -> f64 {
    (-level * level / 2.0).exp()
}

/// The first fifth of the runs gives the mean and the deviation, and the others are measured by them. A share of those others
/// then has an exact interval, which it would not have if they had set their own level.
pub fn standardized(values: &[f64]) -> Vec<f64> {
    let (first, others) = values.split_at(values.len().div_ceil(5));
    let mean = first.mean();
    let deviation = first.std_dev();
    others.iter().map(|value| (value - mean) / deviation).collect()
}

impl Tails {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        require!(self.runs.0 >= 100, "runs: tails need at least 100");
        let instance = lab.instance()?;
        let frames = self.frames.0;
        let guarantee = Guarantee::new(&self.algorithm, &instance, frames, Edition::Corrected)?;
        let tallies =
            lab.repeat("runs", self.runs, |seed| Tally::of_run(lab, &self.algorithm, &instance, frames, None, seed))?;
        let sums: Vec<f64> = tallies.iter().map(|tally| tally.sum / frames as f64).collect();
        let gaps: Vec<f64> = tallies.iter().map(|tally| tally.gap).collect();

        let drawn = || (0..=10).map(|step| f64::from(step) / 2.0);
        evidence.chart(Axis::new("Standard deviations x above the mean", false), "Share of runs beyond x");
        let test = |name: &str, values: &[f64], level: f64| {
            let name = format!("{name} beyond {level} deviations, against exp(−x²/2)");
            Finding::under(name, share_above(values, level), gaussian_bound(level))
        };
        for (index, (name, values, constant)) in
            [("sum", sums, guarantee.bounds.tail_constant(guarantee.norm)), ("gap", gaps, guarantee.tail_constant)]
                .into_iter()
                .enumerate()
        {
            let allowed = (constant / (2.0 * frames as f64)).sqrt() / (&values).std_dev();
            let note = format!(
                "With a measured deviation this bound is no theorem. The theory's own is that of a deviation {} times as \
                 large.",
                number(allowed)
            );
            let own = standardized(&values);
            for &level in &self.levels {
                evidence.add(test(name, &own, level).note(&note));
            }
            evidence.plot(name, Style::numbered(index), drawn().map(|level| (level, share_above(&own, level))));
        }

        // Laplace's law has all its moments, and tails that are only exponential.
        let stream = &mut lab.seed.stream("control", 0);
        let laplace: Vec<f64> = (0..self.runs.0).map(|_| (uniform(stream) / uniform(stream)).ln()).collect();
        let laplace = standardized(&laplace);
        for &level in &self.levels {
            evidence.control("Laplace's law with equal variance", test("sample", &laplace, level));
        }
        evidence.plot("control", Style::reference(2), drawn().map(|level| (level, share_above(&laplace, level))));
        evidence.plot("exp(−x²/2)", Style::reference(1), drawn().map(|level| (level, gaussian_bound(level).into())));
        evidence.y_range([1e-5, 1.5]);
        Ok(())
    }
}
