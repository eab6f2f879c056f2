//! Lemma C.1(iii)'s exponent lacks K². In one frame of MXL0, many users' terms add up to a deviation that grows like √K.

use crate::algorithm::{Kind, Mxl0, Offset};
use crate::error::Result;
use crate::linalg::{Matrix, inner, safe_radius};
use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::theory::{Bounds, NetworkConstants};
use crate::verify::watched::constant;
use crate::verify::{Evidence, Finding, Fraction, Lab, Runs, StaticInstance, Verdict, learnable, share_above};

/// The level that is tested, over √K.
const LEVEL: f64 = 0.6;

pub fn check(lab: &Lab, samples: Runs, miss: Option<Fraction>, evidence: &mut Evidence) -> Result<()> {
    let instance = lab.instance()?;
    let gains = instance.network.gains();
    let bounds = Bounds::corrected(NetworkConstants::of(&instance.network)?);
    let printed = |level: f64| (-level * level / 32.0).exp();
    let corrected = |level: f64| (-level * level / bounds.tail_constant(1.0)).exp();
    let level_for = |users: usize| LEVEL * (users as f64).sqrt();
    let test = |increments: &[f64], users: usize, bound: &dyn Fn(f64) -> f64| {
        let name = format!("share of runs with X/γ beyond {LEVEL}·√K·‖V‖_*");
        Finding::under(name, share_above(increments, level_for(users)), bound(level_for(users)))
    };

    let increments = first_increments(lab, &instance, samples)?;
    evidence.add(test(&increments, gains.len(), &printed));
    match miss {
        None => evidence.control_that(Verdict::Holds, "corrected", test(&increments, gains.len(), &corrected)),
        Some(Fraction(miss)) => {
            let fewer = (((1.0 - miss) * gains.len() as f64).round() as usize).max(1);
            let increments = first_increments(lab, &learnable(gains[..fewer].to_vec())?, samples)?;
            evidence.control_that(Verdict::Holds, &format!("{fewer} users"), test(&increments, fewer, &printed));
        }
    }

    let levels = || (0..=8).map(|step| level_for(gains.len()) * f64::from(step) / 6.0);
    evidence.chart(Axis::new("Level, in units of the bound on ‖V‖", false), "Share of runs beyond the level");
    let points = levels().map(|level| (level, share_above(&increments, level)));
    evidence.plot("measured", Style::of_kind(Kind::Mxl0, 0), points);
    evidence.plot("printed bound", Style::reference(1), levels().map(|level| (level, printed(level).into())));
    evidence.plot("with K²", Style::reference(0), levels().map(|level| (level, corrected(level).into())));
    Ok(())
}

/// X_1/γ of each run, in units of the bound on ‖V‖_*.
fn first_increments(lab: &Lab, instance: &StaticInstance, samples: Runs) -> Result<Vec<f64>> {
    let network = &instance.network;
    let bounds = Bounds::corrected(NetworkConstants::of(network)?);
    let radius = 1e-6 * safe_radius(bounds.constants.antennas as usize);
    let norm = bounds.one_shot_norm(instance.optimum.rate, radius);
    let distances: Vec<Matrix> =
        network.uniform().iter().zip(&instance.optimum.covariances).map(|(q, best)| q - best).collect();
    // E[V] is within Lemma B.1's bias of the gradient, which is deducted too, so as to understate the sum.
    let gradients = network.gradients(&network.uniform())?;
    let drift: f64 = gradients.iter().zip(&distances).map(|(gradient, distance)| inner(gradient, distance)).sum();
    let contender = constant(1e-12, radius, Offset::Zero);
    lab.repeat("runs", samples, |seed: Seed| {
        let mut total = 0.0;
        let mut look = |learner: &Mxl0| {
            total = distances.iter().enumerate().map(|(user, distance)| inner(&learner.estimate(user), distance)).sum();
            Ok(())
        };
        lab.watch(&contender, instance, 1, seed, &mut look)?;
        Ok((total - drift - bounds.bias_cost(radius)) / norm)
    })
}
