//! Lemma C.1's increments are bounded martingale differences, and the tails of their sum and of the gap are thin.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use statrs::statistics::Statistics;

use super::increments::Increments;
use super::tails::{gaussian_bound, standardized};
use super::tally::Tally;
use crate::algorithm::{Activation, Algorithm, Context, Explorer, Method, MethodKeys, Mxl0, Mxl0Config, Offset};
use crate::error::{Result, require};
use crate::feedback::Message;
use crate::report::text::number;
use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::theory::Edition;
use crate::verify::checks::guarantee::Guarantee;
use crate::verify::watched::not_scalar;
use crate::verify::{
    Contender, Estimate, Evidence, Fault, Finding, Frames, Lab, Runs, StaticInstance, share_above, worst,
};

/// A mean counts as zero within this many standard deviations of one increment.
const ZERO: f64 = 0.05;
/// The theorems' tails are tested where their bound is this.
const TAIL: f64 = 0.05;
/// Standard deviations at which the Gaussian shape is tested.
const LEVELS: [f64; 3] = [1.0, 1.5, 2.0];

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Azuma {
    /// One of the paper's scalar learners, with the schedules of Theorem 2, 4 or 5, which depend on the horizon.
    algorithm: Algorithm,
    /// The number of frames in each run.
    frames: Frames,
    runs: Runs,
    /// The number of queries at one point, in each of 32 batches.
    fresh_queries: Frames,
    /// Leave out the tests of tails, which are too lax to fail here; the kind `freedman` has one that can.
    #[serde(default)]
    increments_only: bool,
}

impl Azuma {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let instance = lab.instance()?;
        let frames = self.frames.0 as f64;
        let guarantee = Guarantee::new(&self.algorithm, &instance, self.frames.0, Edition::Corrected)?;
        let config = self.algorithm.mxl0().ok_or_else(|| not_scalar(&self.algorithm))?;
        require!(self.runs.0 >= 100, "runs: tails need at least 100");
        let tallies = self.tallies(lab, &instance, &self.algorithm, self.runs, None)?;
        let zero_mean = |name: &str, tallies: &[Tally], sum: fn(&Tally) -> f64| {
            let deviation = (tallies.iter().map(|tally| tally.squares).mean() / frames).sqrt();
            let means: Vec<f64> = tallies.iter().map(|tally| sum(tally) / frames / deviation).collect();
            Finding::near(name, Estimate::mean(&means), 0.0, ZERO)
        };
        evidence.add(zero_mean("mean increment, in deviations", &tallies, |tally| tally.sum));
        evidence.add(zero_mean("the same given the sign of the last", &tallies, |tally| tally.signed_sum));
        let title = "the same for fresh queries at one point";
        evidence.add(Finding::near(title, self.fresh_mean(lab, &instance)?, 0.0, ZERO));
        let synchronous = Mxl0Config { offset: Offset::Previous, activation: Activation::All, ..config.clone() };
        let fault = Some(Fault::SmoothedFeedback);
        let peeking =
            self.tallies(lab, &instance, &MethodKeys::Mxl0Plus(synchronous).into(), Runs(self.runs.0 / 8), fault)?;
        evidence.control("offset that sees the direction", zero_mean("mean increment", &peeking, |tally| tally.sum));

        let increment_bound = 4.0 * guarantee.bounds.constants.users * guarantee.norm;
        let measured = worst(tallies.iter().map(|tally| tally.largest));
        evidence.add(Finding::under("largest increment over γ", measured, increment_bound));
        if !self.increments_only {
            self.lax_tails(&guarantee, &tallies, evidence);
        }
        Ok(())
    }

    fn lax_tails(&self, guarantee: &Guarantee, tallies: &[Tally], evidence: &mut Evidence) {
        let frames = self.frames.0 as f64;
        let (sums, gaps): (Vec<f64>, Vec<f64>) = tallies.iter().map(|tally| (tally.sum / frames, tally.gap)).unzip();
        let margin = |constant: f64| (-TAIL.ln() * constant / frames).sqrt();
        let threshold = margin(guarantee.bounds.tail_constant(guarantee.norm));
        evidence.add(tail("tail of the sum, against Lemma C.1(iii)", &sums, threshold));
        let title = format!("tail of the gap, against {}", guarantee.theorem);
        evidence.add(tail(&title, &gaps, guarantee.gap + margin(guarantee.tail_constant)));

        // With a measured deviation in place of the increments' bound, the Gaussian tail is no theorem.
        let standardized = [("sum", standardized(&sums)), ("gap", standardized(&gaps))];
        let drawn = || (0..=12).map(|step| f64::from(step) / 4.0);
        evidence.chart(Axis::new("Standard deviations x above the mean", false), "Share of runs beyond x");
        for (index, (name, values)) in standardized.iter().enumerate() {
            for level in LEVELS {
                let title = format!("{name} beyond {level} deviations, against exp(−x²/2)");
                evidence.add(Finding::under(title, share_above(values, level), gaussian_bound(level)));
            }
            evidence.plot(name, Style::numbered(index), drawn().map(|level| (level, share_above(values, level))));
        }
        evidence.plot("exp(−x²/2)", Style::reference(1), drawn().map(|level| (level, gaussian_bound(level).into())));
        evidence.y_range([1e-4, 1.5]);
    }

    fn tallies(
        &self,
        lab: &Lab,
        instance: &StaticInstance,
        algorithm: &Algorithm,
        runs: Runs,
        fault: Option<Fault>,
    ) -> Result<Vec<Tally>> {
        lab.repeat(&format!("runs {}", fault.is_some()), runs, |seed| {
            Tally::of_run(lab, algorithm, instance, self.frames.0, fault, seed)
        })
    }

    /// Stops one run halfway, and repeats its next frame many times with the past held fixed.
    fn fresh_mean(&self, lab: &Lab, instance: &StaticInstance) -> Result<Estimate> {
        let mut frames = 0;
        let mut stopped = None;
        let mut stop = |learner: &Mxl0| {
            frames += 1;
            if frames == self.frames.0.div_ceil(2) {
                stopped = Some(learner.clone());
            }
            Ok(())
        };
        lab.watch(&Contender::from(&self.algorithm), instance, self.frames.0, lab.seed.child("stopped"), &mut stop)?;
        // Every run passes its middle, but a rehearsal has no run.
        let Some(stopped) = stopped else { return Ok(0.0.into()) };
        let queries = self.fresh_queries.0 as f64;
        let batches = lab.repeat("fresh", Runs(32), |seed: Seed| {
            let mut explorer =
                Explorer::new(&Context::new(instance.network.tx_antennas(), 1, seed), &self.algorithm.activation());
            let mut increments = Increments::new(instance, seed);
            let mut problem = instance.network.problem();
            let mut message = Message::new(&instance.shape().layout);
            let mut moments = [0.0; 2];
            for _ in 0..self.fresh_queries.0 {
                let mut learner = stopped.clone();
                learner.explorer = explorer;
                learner.ask()?;
                increments.before_update(&learner)?;
                message.rates.fill(problem.evaluate(&learner.covariances.query)?.rate);
                learner.tell(Some(&message))?;
                let x = increments.after_update(&learner);
                moments = [moments[0] + x / queries, moments[1] + x * x / queries];
                explorer = learner.explorer;
            }
            Ok(moments)
        })?;
        let deviation = batches.iter().map(|moments| moments[1]).mean().sqrt();
        Ok(Estimate::mean(&batches.iter().map(|moments| moments[0] / deviation).collect::<Vec<_>>()))
    }
}

/// The share of values beyond the threshold at which a theorem allows [`TAIL`]. Its looseness is the threshold's.
fn tail(name: &str, values: &[f64], threshold: f64) -> Finding {
    let looseness = threshold / worst(values.iter().copied());
    let finding =
        Finding { looseness: Some(looseness), ..Finding::at_most(name, share_above(values, threshold), TAIL) };
    if looseness > 10.0 {
        finding.note(format!(
            "Too loose to test anything: the bound falls to {} only at over ten times the largest value seen.",
            number(TAIL)
        ))
    } else {
        finding
    }
}
