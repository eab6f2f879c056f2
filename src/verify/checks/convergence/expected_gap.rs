//! The mean ergodic gap is under A/T^¼, B/√T and B_π/√T (Theorems 2, 4 and 5).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::error::Result;
use crate::measure::Measure;
use crate::report::text::number;
use crate::report::{Axis, Style};
use crate::theory::Edition;
use crate::verify::checks::guarantee::Guarantee;
use crate::verify::{
    Contender, Estimate, Evidence, Fault, Finding, Frames, Impostors, Lab, Reading, Runs, share_above,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct ExpectedGap {
    /// One of the paper's scalar learners, with the schedules of Theorem 2, 4 or 5, which depend on the horizon.
    algorithm: Algorithm,
    /// The lengths of the runs. At the last length the bound must be below the initial gap, or no method could break it.
    #[schemars(length(min = 1))]
    horizons: Vec<Frames>,
    /// The exact interval of a mean is wide, so a bound that is a tenth of the optimal rate takes over a hundred runs.
    runs: Runs,
    /// Test the theorem with its printed constants, with the corrected ones as the control unless `impostors` are given.
    #[serde(default)]
    printed: bool,
    /// The verdict that each impostor must get in the method's place.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl ExpectedGap {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let instance = lab.instance()?;
        let guarantee = |frames: u64, edition| Guarantee::new(&self.algorithm, &instance, frames, edition);
        let test = |frames: u64, edition, mean: &Estimate| -> Result<Finding> {
            let Guarantee { theorem, gap, .. } = guarantee(frames, edition)?;
            let finding = Finding::under(format!("mean gap at T = {frames}, against {theorem}(a)"), mean.clone(), gap)
                .of(Measure::Average);
            Ok(if gap > instance.initial_gap() {
                finding.note("This bound is above the gap of the uniform covariances.")
            } else {
                finding
            })
        };
        let tail = |frames: u64, edition, gaps: &[f64]| -> Result<Finding> {
            let Guarantee { theorem, gap, tail_constant, .. } = guarantee(frames, edition)?;
            let threshold = gap + (2f64.ln() * tail_constant / frames as f64).sqrt();
            let title = format!("share of runs beyond the level where {theorem}(b) allows half");
            Ok(Finding::at_most(title, share_above(gaps, threshold), 0.5).of(Measure::Average))
        };

        let edition = if self.printed { Edition::Printed } else { Edition::Corrected };
        let mut means = Vec::new();
        let mut bounds = Vec::new();
        for &Frames(frames) in &self.horizons {
            bounds.push((frames as f64, guarantee(frames, edition)?.gap.into()));
            let own = Contender::from(&self.algorithm);
            let gaps = lab.gaps("runs", &instance, &own, Reading::ergodic(frames), self.runs)?;
            let mean = instance.mean_gap(&own, &gaps);
            means.push((frames as f64, mean.clone()));
            if self.printed && !self.impostors.is_empty() {
                let corrected = number(guarantee(frames, Edition::Corrected)?.gap);
                evidence.add(test(frames, edition, &mean)?.note(format!("The corrected bound is {corrected} here.")));
                evidence.add(tail(frames, edition, &gaps)?);
            } else if self.printed {
                evidence.erratum(test(frames, edition, &mean)?, test(frames, Edition::Corrected, &mean)?);
                evidence.erratum(tail(frames, edition, &gaps)?, tail(frames, Edition::Corrected, &gaps)?);
            } else {
                evidence.add(test(frames, edition, &mean)?);
            }
        }
        let frames = self.horizons[self.horizons.len() - 1].0;
        for (impostor, required) in self.impostors.listed() {
            let contender = impostor.in_place_of(&self.algorithm)?;
            let gaps = lab.gaps("impostor", &instance, &contender, Reading::ergodic(frames), self.runs)?;
            evidence.control_that(
                required,
                impostor.name(),
                test(frames, edition, &instance.mean_gap(&contender, &gaps))?,
            );
            if self.printed {
                evidence.control_that(required, impostor.name(), tail(frames, edition, &gaps)?);
            }
        }
        if !self.printed {
            let negated = Contender::with_fault(&self.algorithm, Fault::NegatedFeedback);
            let traces = lab.traces("control", &instance, &negated, &[frames], self.runs)?;
            let descending: Vec<f64> =
                traces.iter().map(|trace| instance.gap(&trace.checkpoints[0], Measure::Average)).collect();
            evidence.control("wrong sign", test(frames, edition, &instance.mean_gap(&negated, &descending))?);
        }
        evidence.chart_of_gaps(Axis::new("Horizon T (frames)", true), "Mean gap", Measure::Average);
        evidence.plot(self.algorithm.name(), Style::of_kind(self.algorithm.kind(), 0), means);
        evidence.plot("uniform", Style::reference(0), bounds.iter().map(|&(x, _)| (x, instance.initial_gap().into())));
        evidence.plot(if self.printed { "printed bound" } else { "bound" }, Style::reference(1), bounds);
        Ok(())
    }
}
