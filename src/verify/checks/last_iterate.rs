//! Under the schedules of Theorems 1 and 3, the transmitted profile approaches the optimum in every run.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Scalar;
use crate::algorithm::spec::Algorithm;
use crate::error::{Result, require};
use crate::experiment::frames::{Checkpoint, Instance, Observer, checkpoints, drive};
use crate::report::chart::Axis;
use crate::report::style::Style;
use crate::theory::Problem;
use crate::theory::bounds::Bounds;
use crate::verify::bench::{Bench, Frames, Positive, Probe, Runs, checked, not_scalar, policy_of, probe};
use crate::verify::evidence::{Evidence, Finding};
use crate::verify::stats::{Estimate, worst};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct LastIterate {
    algorithm: Algorithm,
    /// The same method on schedules that break the theorem's conditions.
    control: Algorithm,
    frames: Frames,
    runs: Runs,
    /// The relative gap of the transmitted rate that every run must reach.
    gap: Positive,
    /// And its distance from the optimum, as a share of the uniform profile's. The optimum must be unique.
    distance: Positive,
}

/// ‖Q̂_t − Q*‖_2 at each checkpoint.
struct Distances<'a>(&'a Instance, Vec<f64>);

impl Distances<'_> {
    fn of(&self, profile: &[crate::Matrix]) -> f64 {
        profile.iter().zip(&self.0.optimum.covariances).map(|(q, best)| (q - best).norm_squared()).sum::<f64>().sqrt()
    }
}

impl Observer<Probe> for Distances<'_> {
    fn checkpoint(&mut self, probe: &Probe, _: &Checkpoint) {
        self.1.push(self.of(&probe.learner.query().matrices()) / self.of(&self.0.network.uniform()));
    }
}

impl LastIterate {
    pub fn run(&self, bench: &Bench, evidence: &mut Evidence) -> Result<()> {
        let (instance, marks) = (bench.instance()?, checkpoints(self.frames.0, 2));
        let algorithm = checked(&self.algorithm, &instance.network, self.frames.0)?;
        let policy = policy_of(&algorithm, self.frames.0).ok_or_else(|| not_scalar(&self.algorithm))?;
        let bounds = Bounds::corrected(Problem::of(&instance.network)?);
        let hypotheses = if matches!(self.algorithm, Algorithm::Mxl0(_)) {
            policy.without_callback(&bounds.problem)
        } else {
            policy.with_callback(&bounds)
        };
        let unmet: Vec<&str> = hypotheses.iter().filter(|(_, met)| !met).map(|(name, _)| *name).collect();
        require!(unmet.is_empty(), "the schedules do not meet {}, so the theorem promises nothing", unmet.join(", "));

        evidence.chart(Axis::new("Frame t", true), "Relative distance, worst run");
        let mut test = |algorithm: &Algorithm, label: &str, style: Style| -> Result<[Finding; 3]> {
            let runs = bench.repeat(label, self.runs, |seed| {
                let mut distances = Distances(&instance, Vec::new());
                let trace = drive(
                    &mut probe(algorithm, &instance.network, self.frames.0, seed)?,
                    &instance,
                    &marks,
                    &mut distances,
                )?;
                Ok((
                    (instance.optimum.rate - trace[marks.len() - 1].rate.transmitted) / instance.initial_gap(),
                    distances.1,
                ))
            })?;
            let distance = |index: usize| worst(runs.iter().map(|run| run.1[index]));
            evidence.plot(
                label,
                style,
                marks.iter().enumerate().map(|(index, &frame)| (frame as f64, distance(index).into())),
            );
            let late = marks.len().saturating_sub(5)..marks.len();
            let (frames, distances): (Vec<f64>, Vec<Vec<f64>>) =
                late.map(|index| (marks[index] as f64, runs.iter().map(|run| run.1[index]).collect())).unzip();
            Ok([
                Finding::at_most(
                    "slope of the mean distance over the last two decades",
                    Estimate::slope(&frames, &distances),
                    0.0,
                ),
                Finding::at_most(
                    "relative gap transmitted, worst run",
                    worst(runs.iter().map(|run| run.0)),
                    self.gap.0,
                ),
                Finding::at_most(
                    "relative distance to the optimum, worst run",
                    distance(marks.len() - 1),
                    self.distance.0,
                ),
            ])
        };
        let findings = test(&self.algorithm, self.algorithm.kind(), Style::of_kind(self.algorithm.kind(), 0))?;
        let controls = test(&self.control, "control", Style::reference(2))?;
        evidence.findings.extend(findings);
        // A control that levels off has a slope of zero, which no interval can refute.
        controls.into_iter().skip(1).for_each(|finding| evidence.control("wrong schedule", finding));
        Ok(())
    }
}
