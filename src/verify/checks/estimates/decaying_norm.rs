//! Lemma D.1 with a decaying radius: SPSA+'s estimates stay bounded all along a run.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::{Activation, Algorithm, Kind, MethodKeys, Mxl0, Mxl0Config, Offset};
use crate::error::{Result, bad, require};
use crate::linalg::spectral_norm;
use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::theory::{Bounds, NetworkConstants, StepAndRadius};
use crate::verify::checks::premises::{policy_of, require_exact_rates, schedule_demands};

use crate::verify::{Estimate, Evidence, Finding, Lab, Runs, StaticInstance, checked, worst};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct DecayingNorm {
    /// A learner that subtracts the previous rate, and whose radius decays no faster than its step.
    algorithm: Algorithm,
    /// A run has 10^decades frames.
    #[schemars(range(min = 3, max = 9))]
    decades: u32,
    pub runs: Runs,
}

impl DecayingNorm {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        require_exact_rates(&self.algorithm)?;
        let instance = lab.instance()?;
        let frames = 10u64.pow(self.decades);
        let algorithm = checked(&self.algorithm, &instance, frames)?;
        let (config, policy) = algorithm
            .mxl0()
            .zip(policy_of(&algorithm, frames))
            .filter(|_| self.algorithm.kind() != Kind::Mxl0)
            .ok_or_else(|| bad!("algorithm: Lemma D.1 is for mxl0+, amxl0+ and ucd-mxl0+"))?;
        let bounds = Bounds::corrected(NetworkConstants::of(&instance.network)?);
        require!(
            0.0 < policy.radius.decay && policy.radius.decay <= policy.step.decay,
            "this check of Lemma D.1 needs a radius that decays, and no faster than the step"
        );
        require!(
            policy.ratio() < bounds.ratio_limit(),
            "Lemma D.1 needs (Ha): {}",
            schedule_demands(&policy, &bounds.constants, bounds.ratio_limit())
        );
        let first = StepAndRadius { step: policy.ratio(), radius: 1.0 };
        let bound = bounds.decaying_offset_norm(first, [policy.step.decay, policy.radius.decay], frames);

        let ends: Vec<f64> = (1..=self.decades).map(|decade| 10f64.powf(f64::from(decade))).collect();
        // By decade and run.
        let norms = |algorithm: &Algorithm| -> Result<Vec<Vec<f64>>> {
            let runs = lab
                .repeat(algorithm.name(), self.runs, |seed| self.largest_by_decade(lab, algorithm, &instance, seed))?;
            Ok((0..ends.len()).map(|decade| runs.iter().map(|run| run[decade]).collect()).collect())
        };
        // Ten frames are too few to come near the largest norm, so the fit leaves them out. The lemma lets the
        // norm fall, as it does near a full-rank optimum, where the tangent gradient vanishes.
        let tests = |norms: &[Vec<f64>]| {
            [
                Finding::at_most(
                    "median slope of the largest norm in t",
                    Estimate::median_slope(&ends[1..], &norms[1..]),
                    0.1,
                ),
                Finding::under("largest norm, against (D.9)", worst(norms.concat()), bound),
            ]
        };
        let own = norms(&algorithm)?;
        let one_shot = Mxl0Config { offset: Offset::Zero, activation: Activation::All, ..config.clone() };
        let one_shot = norms(&MethodKeys::Mxl0(one_shot).into())?;
        evidence.findings.extend(tests(&own));
        for finding in tests(&one_shot) {
            evidence.control("without the previous rate", finding);
        }

        evidence.chart(Axis::new("Frame t", true), "Largest norm in the decade up to t");
        evidence.plot_means("SPSA", Style::of_kind(Kind::Mxl0, 0), &ends, &one_shot);
        evidence.plot_means("SPSA+", Style::of_kind(Kind::Mxl0Plus, 0), &ends, &own);
        evidence.plot("Lemma D.1", Style::reference(1), ends.iter().map(|&end| (end, bound.into())));
        Ok(())
    }

    fn largest_by_decade(
        &self,
        lab: &Lab,
        algorithm: &Algorithm,
        instance: &StaticInstance,
        seed: Seed,
    ) -> Result<Vec<f64>> {
        let frames = 10u64.pow(self.decades);
        let mut largest = vec![0.0; self.decades as usize];
        let mut done = 0u64;
        let mut look = |learner: &Mxl0| {
            let most = &mut largest[done.max(1).ilog10() as usize];
            done += 1;
            for user in 0..instance.network.gains().len() {
                *most = worst([*most, spectral_norm(&learner.estimate(user))?]);
            }
            Ok(())
        };
        lab.watch(&algorithm.into(), instance, frames, seed, &mut look)?;
        Ok(largest)
    }
}
