//! Misprints, each against its counterexample. The control is the corrected statement, which the same test must accept.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ROUNDING;
use super::corollaries::lemma::CASES;
use super::estimates::bias::{Variant, mean_estimates};
use super::estimates::feasibility::corner_queries;
use super::estimates::norm::largest_norm;
use super::martingale::azuma_exponent;
use crate::algorithm::Offset;
use crate::error::{Result, require};
use crate::linalg::sphere::direction;
use crate::linalg::{Matrix, eigen, inner, safe_radius, spectral_norm, traceless};
use crate::network::waterfill::fill;
use crate::problem::Network;
use crate::theory::tuning::{GapBound, mended_step, printed_row};
use crate::theory::{Bounds, Edition, NetworkConstants, Policy, PowerLaw, strengths};
use crate::verify::watched::constant;
use crate::verify::{Evidence, Finding, Fraction, Lab, Runs, Verdict, worst};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Printed {
    /// The statement of the paper that is tested.
    item: Item,
    /// The number of samples, for the items that draw any.
    #[serde(default = "hundred")]
    samples: Runs,
    /// The users K, the antennas M, `lipschitz` (L) and `smoothness` (λ), for the items that are formulas.
    #[serde(default)]
    constants: Constants,
    /// For corollaries, the control is the printed promise times 1 + miss; for azuma-exponent, the printed bound with
    /// this share of the users left out. Default: the corrected statement.
    #[serde(skip_serializing_if = "Option::is_none")]
    miss: Option<Fraction>,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
enum Item {
    DirectionNorm,
    EstimateNorm,
    QueryDistance,
    TangentGradient,
    BiasGradient,
    AzumaExponent,
    HaImpliesH3,
    Tables,
    Corollaries,
    EffectiveChannel,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
struct Constants {
    /// The number K of users.
    #[schemars(range(min = 2, max = 10_000))]
    users: usize,
    /// Each user's number M of antennas.
    #[schemars(range(min = 2, max = 64))]
    antennas: usize,
    /// The bound L on the gradient.
    #[schemars(extend("exclusiveMinimum" = 0))]
    lipschitz: f64,
    /// The bound λ on how fast the gradient changes.
    #[schemars(extend("exclusiveMinimum" = 0))]
    smoothness: f64,
}

impl Default for Constants {
    fn default() -> Self {
        Self { users: 20, antennas: 4, lipschitz: 3.0, smoothness: 2.0 }
    }
}

fn hundred() -> Runs {
    Runs(100)
}

/// Applies one test to both editions.
fn both(evidence: &mut Evidence, test: impl Fn(Edition) -> Finding) {
    evidence.erratum(test(Edition::Printed), test(Edition::Corrected));
}

impl Printed {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let Constants { users, antennas, lipschitz, smoothness } = self.constants;
        let constants = NetworkConstants { users: users as f64, antennas: antennas as f64, lipschitz, smoothness };
        match self.item {
            Item::DirectionNorm => {
                let norms = lab.repeat("directions", self.samples, |seed| {
                    spectral_norm(&direction(antennas, &mut seed.stream("direction", 0)))
                })?;
                let name = format!("largest ‖Z‖_* on the sphere, M = {antennas}");
                both(evidence, |edition| {
                    Finding::under(&name, worst(norms.clone()), edition.direction_norm(constants.antennas) + ROUNDING)
                });
            }
            Item::QueryDistance => {
                let radius = safe_radius(antennas) / 2.0;
                let (point, [query, _]) = corner_queries(antennas, radius, 0.0, &mut lab.seed.stream("point", 0))?;
                let name = format!("‖Q̂ − Q‖_2 / δ at rank one, M = {antennas}");
                let distance = (query - point).norm() / radius;
                both(evidence, |edition| {
                    Finding::under(&name, distance, edition.query_distance(constants.antennas) + ROUNDING)
                });
            }
            Item::EstimateNorm => {
                let instance = lab.instance()?;
                let constants = NetworkConstants::of(&instance.network)?;
                let radius = safe_radius(constants.antennas as usize) / 4.0;
                let norm = largest_norm(
                    lab,
                    &constant(1e-3, radius, Offset::Zero),
                    &instance,
                    self.samples.0 as u64,
                    lab.seed,
                )?;
                let bound = |edition| Bounds { constants, edition }.one_shot_norm(instance.optimum.rate, radius);
                both(evidence, |edition| Finding::under("largest ‖V‖_* of SPSA", norm, bound(edition)));
            }
            Item::TangentGradient => self.tangent_gradient(lab, evidence)?,
            Item::BiasGradient => self.bias_gradient(lab, evidence)?,
            Item::AzumaExponent => azuma_exponent::check(lab, self.samples, self.miss, evidence)?,
            Item::HaImpliesH3 => {
                let bounds = Bounds::printed(constants);
                let radius = safe_radius(antennas) / 2.0;
                let decay = 0.6f64;
                both(evidence, |edition| {
                    let room = if edition == Edition::Printed { 1.0 } else { (-decay).exp2() };
                    let law = |scale| PowerLaw { scale, decay, horizon_decay: 0.0 };
                    let policy = Policy {
                        step: law(0.99 * room * bounds.ratio_limit() * radius),
                        radius: law(radius),
                        horizon: 1.0,
                    };
                    let title = "sup γ_t/δ_(t+1) over (H3)'s limit, just inside (Ha), α = β = 0.6";
                    Finding::under(title, policy.lagged_ratio() / bounds.ratio_limit(), 1.0)
                });
            }
            Item::Tables | Item::Corollaries => self.tuning(&constants, evidence),
            Item::EffectiveChannel => effective_channel(lab, evidence)?,
        }
        Ok(())
    }

    /// Everything here uses the paper's own constants, so these faults are apart from the others.
    fn tuning(&self, constants: &NetworkConstants, evidence: &mut Evidence) {
        for (name, case) in CASES {
            let objective = GapBound::new(&Bounds::printed(*constants), case);
            let (printed, promise) = printed_row(constants, case);
            let (lemma, value) = objective.lemma();
            if matches!(self.item, Item::Tables) {
                let agrees = |symbol: &str, ratio: f64| {
                    Finding::near(format!("{name}: the table's {symbol} over Lemma D.2's"), ratio, 1.0, 1e-6)
                };
                evidence.add(agrees("γ", printed.step / lemma.step));
                evidence.add(agrees("δ", printed.radius / lemma.radius));
                if case.risk.is_none() {
                    let mended = agrees("γ", mended_step(constants, case.coordinate) / lemma.step);
                    evidence.control_that(Verdict::Holds, "corrected", mended);
                }
                let test = |tuning| {
                    let title = format!("{name}: the bound there over the lemma's value");
                    Finding::near(title, objective.at(tuning) / value, 1.0, 1e-6)
                };
                evidence.erratum(test(printed), test(lemma));
            } else {
                let test = |promise: f64| {
                    let title = format!("{name}: its promise over the least value of the bound");
                    Finding::at_least(title, promise / objective.minimum(), 1.0)
                };
                match self.miss {
                    None => evidence.erratum(test(promise), test(value)),
                    Some(Fraction(miss)) => {
                        evidence.add(test(promise));
                        let title = format!("times {}", 1.0 + miss);
                        evidence.control_that(Verdict::Holds, &title, test((1.0 + miss) * promise));
                    }
                }
            }
        }
    }

    /// The estimator's mean tends to the tangent gradient, so it tells which formula that is.
    fn tangent_gradient(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let network = Network::new(lab.first_gains()?)?;
        let scores: Vec<Matrix> = network.uniform().iter().map(|centre| centre.scale(0.0)).collect();
        let [mean, gradient] =
            mean_estimates(lab, &network, &scores, Variant::SpsaPlus, 1e-4, self.samples.0 as u64, lab.seed)?
                .swap_remove(0);
        both(evidence, |edition| {
            let printed = &gradient - Matrix::from_diagonal_element(mean.nrows(), mean.nrows(), gradient.trace());
            let tangent = if edition == Edition::Printed { printed } else { traceless(&gradient) };
            let title = "relative distance of the formula from SPSA+'s mean at δ = 1e-4";
            Finding::at_most(title, (tangent - &mean).norm() / gradient.norm(), 1e-2)
        });
        Ok(())
    }

    /// Lemma B.1's bound vanishes with δ, and the trace of ∇_k R, which no estimate has, does not.
    fn bias_gradient(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let network = Network::new(lab.first_gains()?)?;
        let constants = NetworkConstants::of(&network)?;
        let radius = safe_radius(constants.antennas as usize) / 20.0;
        let scores: Vec<Matrix> = network.uniform().iter().map(|centre| centre.scale(0.0)).collect();
        let [mean, gradient] =
            mean_estimates(lab, &network, &scores, Variant::SpsaPlus, radius, self.samples.0 as u64, lab.seed)?
                .swap_remove(0);
        let bound = Bounds::corrected(constants).bias(strengths(&network)?[0] * constants.smoothness.sqrt(), radius);
        let test = |target: Matrix| -> Result<Finding> {
            let title = "distance of user 0's mean estimate from it, δ = r/20";
            Ok(Finding::under(title, spectral_norm(&(&mean - target))?, bound))
        };
        evidence.erratum(test(gradient.clone())?, test(traceless(&gradient))?);
        Ok(())
    }
}

/// H W^(−1/2) is defined only if M = N, and water-filling it is then no best response.
fn effective_channel(lab: &Lab, evidence: &mut Evidence) -> Result<()> {
    let network = Network::new(lab.first_gains()?)?;
    let gains = network.gains();
    let uniform = network.uniform();
    let size = network.rx_antennas();
    require!(gains[0].is_square(), "user 0 needs as many antennas as the receiver");
    let interference =
        gains.iter().zip(&uniform).skip(1).fold(Matrix::identity(size, size), |sum, (g, q)| sum + g * q * g.adjoint());
    let whitening = eigen(&interference)?.map(|value| 1.0 / value.sqrt());
    let shortfall = |channel: Matrix| {
        let mut profile = uniform.clone();
        profile[0] = fill(&eigen(&channel.ad_mul(&channel))?);
        let gradient = network.gradients(&profile)?.swap_remove(0);
        let measured = eigen(&gradient)?.largest() - inner(&gradient, &profile[0]);
        Ok(Finding::at_most("user 0's certificate after water-filling it", measured, 1e3 * ROUNDING))
    };
    evidence.erratum(shortfall(&gains[0] * &whitening)?, shortfall(&whitening * &gains[0])?);
    Ok(())
}
