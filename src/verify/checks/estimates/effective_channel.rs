//! The M² + 1 rates of a turn of IWF0 give the user's effective channel exactly.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::adaptive::iwf0::{gradient, probe};
use crate::error::{Result, require};
use crate::linalg::{Matrix, gaussian};
use crate::network::cholesky::solve_identity_plus;
use crate::problem::Network;
use crate::seed::Seed;
use crate::verify::{Evidence, Finding, Fraction, Lab, Positive, Runs, worst};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Probing {
    /// The number of runs. Each run has its own draw of the channel, and random covariances.
    pub runs: Runs,
    /// The shares ε of the power that a probe takes.
    #[schemars(length(min = 1))]
    shares: Vec<Fraction>,
    /// The largest relative error that is allowed.
    tolerance: Positive,
}

const VARIANTS: [&str; 3] =
    ["rates taken as linear in ε", "the gradient taken for the channel", "the others move in mid-turn"];

impl Probing {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let errors = lab
            .repeat("profiles", self.runs, |seed| self.errors(&Network::new(lab.gains(seed.run() as usize)?)?, seed))?
            .concat();
        require!(!errors.is_empty(), "every user's channel is zero");
        let test = |index: usize| {
            let largest = worst(errors.iter().map(|errors| errors[index]));
            Finding::at_most("largest relative error of G†W⁻¹G", largest, self.tolerance.0)
        };
        evidence.add(test(0));
        for (index, variant) in VARIANTS.into_iter().enumerate() {
            evidence.control(variant, test(index + 1));
        }
        Ok(())
    }

    /// For each user and share: of the learner's own estimate, and then of each variant.
    fn errors(&self, network: &Network, seed: Seed) -> Result<Vec<[f64; 4]>> {
        let stream = &mut seed.stream("profile", 0);
        let mut random = |size: usize| {
            let factor = gaussian(size, size.div_ceil(2), stream);
            (&factor * factor.adjoint()).unscale(factor.norm_squared())
        };
        let profile: Vec<Matrix> = network.tx_antennas().into_iter().map(&mut random).collect();
        let mut errors = Vec::new();
        for (user, own) in profile.iter().enumerate().filter(|(user, _)| network.gains()[*user].norm() > 0.0) {
            let with = |others: &[Matrix], covariance: Matrix| {
                let mut all = others.to_vec();
                all[user] = covariance;
                all
            };
            let truth = network.gradients(&with(&profile, own.scale(0.0)))?.swap_remove(user);
            for &Fraction(share) in &self.shares {
                let rate = |others: &[Matrix], index: usize| network.sum_rate(&with(others, probe(own, share, index)));
                let rates = (0..=own.len()).map(|index| rate(&profile, index)).collect::<Result<Vec<f64>>>()?;
                let linear: Vec<f64> = rates.iter().map(|rate| (rate - rates[0]).ln_1p()).collect();
                let disturbed = [&rates[..own.len()], &[rate(&network.uniform(), own.len())?]].concat();
                let error = |estimate: Matrix| (estimate - &truth).norm() / truth.norm();
                let effective = |rates: &[f64]| {
                    let gradient = gradient(rates, share, 1);
                    solve_identity_plus(-(&gradient * own).scale(1.0 - share), &gradient).map_or(f64::MAX, error)
                };
                errors.push([
                    effective(&rates),
                    effective(&linear),
                    error(gradient(&rates, share, 1)),
                    effective(&disturbed),
                ]);
            }
        }
        Ok(errors)
    }
}
