//! Under the schedules of Theorems 1 and 3, the transmitted profile approaches the optimum in every run.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::algorithm::Kind;
use crate::error::{Result, require};
use crate::experiment::Trace;
use crate::experiment::checkpoints;
use crate::linalg::Matrix;
use crate::measure::Measure;
use crate::report::{Axis, Style};
use crate::theory::{Bounds, NetworkConstants};
use crate::verify::checks::premises::{policy_of, require_exact_rates, schedule_demands};
use crate::verify::{
    Contender, Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Runs, StaticInstance, checked, worst,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct LastIterate {
    /// The method under test, written as in a manifest.
    algorithm: Algorithm,
    /// A variant that must not get there, such as the same method on schedules that break the theorem's conditions.
    control: Algorithm,
    /// The number of frames in each run.
    frames: Frames,
    pub runs: Runs,
    /// The relative gap of the transmitted rate that every run must reach.
    gap: Positive,
    /// The distance from the optimum that every run must reach, as a share of the distance of the uniform covariances. The
    /// optimum must be unique.
    distance: Positive,
    /// The verdict that each impostor must get in the method's place.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

/// An impostor gets at most this many runs. Fewer can only make its worst run look better.
const IMPOSTOR_RUNS: usize = 4;

/// How one run approached the optimum.
struct Approach {
    /// Relative, of the transmitted rate at the end.
    gap: f64,
    /// ‖Q̂_t − Q*‖_2 at each checkpoint, as a share of the uniform profile's.
    distances: Vec<f64>,
}

impl Approach {
    fn of(instance: &StaticInstance, trace: &Trace) -> Self {
        let distance = |covariances: &[Matrix]| {
            let pairs = covariances.iter().zip(&instance.optimum.covariances);
            pairs.map(|(own, best)| (own - best).norm_squared()).sum::<f64>().sqrt()
        };
        let initial = distance(&instance.network.uniform());
        let end = &trace.checkpoints[trace.checkpoints.len() - 1];
        Self {
            gap: instance.gap(end, Measure::Transmitted) / instance.initial_gap(),
            distances: trace.transmissions.iter().map(|sent| distance(&sent.matrices()) / initial).collect(),
        }
    }
}

impl LastIterate {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let instance = lab.instance()?;
        let marks = checkpoints(self.frames.0, 2);
        self.check_hypotheses(&instance)?;

        let approach = |purpose: &str, contender: Contender, runs: Runs| -> Result<Vec<Approach>> {
            let traces = lab.traces(purpose, &instance, &contender, &marks, runs)?;
            Ok(traces.iter().map(|trace| Approach::of(&instance, trace)).collect())
        };
        let own = approach(self.algorithm.name(), Contender::from(&self.algorithm), self.runs)?;
        let control = approach("control", Contender::from(&self.control), self.runs)?;

        let late = marks.len().saturating_sub(5)..marks.len();
        let frames: Vec<f64> = marks[late.clone()].iter().map(|&frame| frame as f64).collect();
        let distances: Vec<Vec<f64>> = late.map(|index| own.iter().map(|run| run.distances[index]).collect()).collect();
        let slope = Estimate::median_slope(&frames, &distances);
        // A control that levels off has a slope of zero, which no interval can refute, so only the ends are controlled.
        evidence.add(Finding::at_most("median slope of the distance over the last two decades", slope, 0.0));
        evidence.findings.extend(self.ends(&own));
        for finding in self.ends(&control) {
            evidence.control("wrong schedule", finding);
        }
        for (impostor, required) in self.impostors.listed() {
            let runs = Runs(self.runs.0.min(IMPOSTOR_RUNS));
            for finding in self.ends(&approach("impostor", impostor.in_place_of(&self.algorithm)?, runs)?) {
                evidence.control_that(required, impostor.name(), finding);
            }
        }

        evidence.chart(Axis::new("Frame t", true), "Relative distance, worst run");
        let kind = self.algorithm.kind();
        for (label, style, runs) in
            [(self.algorithm.name(), Style::of_kind(kind, 0), own), ("control", Style::reference(2), control)]
        {
            let point = |(index, &frame): (usize, &u64)| {
                (frame as f64, worst(runs.iter().map(|run| run.distances[index])).into())
            };
            evidence.plot(label, style, marks.iter().enumerate().map(point));
        }
        Ok(())
    }

    /// The theorems are about the paper's learners. Any other has no hypotheses to meet.
    fn check_hypotheses(&self, instance: &StaticInstance) -> Result<()> {
        let algorithm = checked(&self.algorithm, instance, self.frames.0)?;
        let Some(policy) = policy_of(&algorithm, self.frames.0) else { return Ok(()) };
        require_exact_rates(&algorithm)?;
        let bounds = Bounds::corrected(NetworkConstants::of(&instance.network)?);
        let hypotheses = if self.algorithm.kind() == Kind::Mxl0 {
            policy.without_offset(&bounds.constants)
        } else {
            policy.with_offset(&bounds)
        };
        let unmet: Vec<&str> = hypotheses.iter().filter(|(_, met)| !met).map(|(name, _)| *name).collect();
        let mut refusal = format!("the schedules do not meet {}, so the theorem promises nothing", unmet.join(", "));
        if unmet.contains(&"H3") || unmet.contains(&"Ha") {
            // (H3) limits γ_1/δ_2, and so is stricter than (Ha).
            let ratio_limit = bounds.ratio_limit() / policy.radius.decay.exp2();
            refusal += &format!(": {}", schedule_demands(&policy, &bounds.constants, ratio_limit));
        }
        require!(unmet.is_empty(), "{refusal}");
        Ok(())
    }

    fn ends(&self, runs: &[Approach]) -> [Finding; 2] {
        let gap = worst(runs.iter().map(|run| run.gap));
        let distance = worst(runs.iter().filter_map(|run| run.distances.last().copied()));
        [
            Finding::at_most("relative gap of the worst run", gap, self.gap.0).of(Measure::Transmitted),
            Finding::at_most("relative distance to the optimum, worst run", distance, self.distance.0),
        ]
    }
}
