//! As δ shrinks, SPSA's estimates grow like 1/δ, and SPSA+'s stay under Lemma D.1's bound.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::{Kind, Mxl0, Offset};
use crate::error::Result;
use crate::linalg::spectral_norm;
use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::theory::{Bounds, NetworkConstants, StepAndRadius};
use crate::verify::checks::premises::require_safe_radii;
use crate::verify::watched::constant;
use crate::verify::{Contender, Estimate, Evidence, Finding, Frames, Lab, Positive, Runs, StaticInstance, worst};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Norm {
    /// The constant radii δ to test.
    #[schemars(length(min = 2))]
    radii: Vec<Positive>,
    /// The ratio γ/δ of step to radius, as a share of the theorems' limit on it (Ha).
    #[schemars(range(min = 0.001, max = 0.999))]
    ratio: f64,
    /// The number of frames in each run.
    frames: Frames,
    pub runs: Runs,
}

/// The largest ‖V_k‖_* of a run.
pub fn largest_norm(
    lab: &Lab,
    contender: &Contender,
    instance: &StaticInstance,
    frames: u64,
    seed: Seed,
) -> Result<f64> {
    let users = instance.network.gains().len();
    let mut most = 0.0;
    let mut look = |learner: &Mxl0| {
        (0..users).try_for_each(|user| spectral_norm(&learner.estimate(user)).map(|norm| most = worst([most, norm])))
    };
    lab.watch(contender, instance, frames, seed, &mut look)?;
    Ok(most)
}

impl Norm {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let instance = lab.instance()?;
        let bounds = Bounds::corrected(NetworkConstants::of(&instance.network)?);
        let radii = self.radii.iter().map(|radius| radius.0).collect::<Vec<_>>();
        require_safe_radii(&radii, &bounds.constants)?;
        let ratio = self.ratio * bounds.ratio_limit();
        let norms = |offset: Offset| -> Result<Vec<Vec<f64>>> {
            let at_radius = |&radius: &f64| {
                let run =
                    |seed| largest_norm(lab, &constant(ratio * radius, radius, offset), &instance, self.frames.0, seed);
                lab.repeat(&format!("{} {radius}", offset == Offset::Previous), self.runs, run)
            };
            radii.iter().map(at_radius).collect()
        };
        let plain = norms(Offset::Zero)?;
        let with_offset = norms(Offset::Previous)?;

        let one_shot = |radius: f64| bounds.one_shot_norm(instance.optimum.rate, radius);
        let shares =
            radii.iter().zip(&plain).flat_map(|(&radius, norms)| norms.iter().map(move |norm| norm / one_shot(radius)));
        evidence.add(Finding::near(
            "median slope of SPSA's largest norm in δ",
            Estimate::median_slope(&radii, &plain),
            -1.0,
            0.1,
        ));
        evidence.add(Finding::under("SPSA's largest norm over Lemma B.1's bound", worst(shares), 1.0));

        let bound = bounds.offset_norm(StepAndRadius { step: ratio, radius: 1.0 });
        let tests = |norms: &[Vec<f64>]| {
            let slope = Finding::near(
                "median slope of SPSA+'s largest norm in δ",
                Estimate::median_slope(&radii, norms),
                0.0,
                0.1,
            );
            [slope, Finding::under("SPSA+'s largest norm, against Lemma D.1", worst(norms.concat()), bound)]
        };
        evidence.findings.extend(tests(&with_offset));
        for finding in tests(&plain) {
            evidence.control("without the previous rate", finding);
        }

        evidence.chart(Axis::new("Query radius δ", true), "Largest norm of an estimate");
        evidence.plot_means("SPSA", Style::of_kind(Kind::Mxl0, 0), &radii, &plain);
        evidence.plot_means("SPSA+", Style::of_kind(Kind::Mxl0Plus, 0), &radii, &with_offset);
        evidence.plot("Lemma D.1", Style::reference(1), radii.iter().map(|&radius| (radius, bound.into())));
        Ok(())
    }
}
