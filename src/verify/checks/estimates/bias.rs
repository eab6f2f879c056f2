//! The bias of SPSA and SPSA+ is O(δ), and under Lemma B.1's bound.
//!
//! An estimate's noise is O(1/δ) or O(1), far above its bias. So each sample is reduced by the same estimate of the
//! linear model of R at the query ball's centre, whose mean is known exactly. What is left has noise O(δ).

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::faults::shrinkage;
use crate::algorithm::{Kind, Mxl0, Offset};
use crate::error::Result;
use crate::experiment::Instance;
use crate::linalg::blocks::Blocks;
use crate::linalg::sphere::direction;
use crate::linalg::{Exponential, Matrix, Profile, inner, spectral_norm, traceless};
use crate::problem::Network;
use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::theory::{Bounds, NetworkConstants, strengths};
use crate::verify::checks::premises::require_safe_radii;
use crate::verify::watched::constant;
use crate::verify::{Contender, Estimate, Evidence, Fault, Finding, Frames, Lab, Positive, Runs, Watcher, worst};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Bias {
    /// The radii δ at which the bias is measured.
    #[schemars(length(min = 2))]
    radii: Vec<Positive>,
    /// The number of queries in each run.
    samples: Frames,
    pub runs: Runs,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Spsa,
    SpsaPlus,
    /// SPSA+ with d + 1 for d.
    OffByOne,
}

/// Sums what the estimates of a learner that stands still have beyond those of the linear model.
struct Residuals<'a> {
    scores: &'a [Matrix],
    /// The rate and the gradients at the centre of the queries.
    level: f64,
    slopes: Vec<Matrix>,
    /// The rates of this frame and of the one before.
    rates: [f64; 2],
    subtracts_previous: bool,
    sums: Vec<Matrix>,
}

impl Watcher for Residuals<'_> {
    fn starting(&mut self, learner: &mut Mxl0) {
        learner.start_at(self.scores);
    }

    fn transmitted(&mut self, _: &Mxl0, rate: f64) -> Result<()> {
        self.rates = [rate, self.rates[0]];
        Ok(())
    }

    fn updated(&mut self, learner: &Mxl0) -> Result<()> {
        let directions = learner.explorer.directions().matrices();
        let slope: f64 = self.slopes.iter().zip(&directions).map(|(slope, z)| inner(slope, z)).sum();
        let offset = if self.subtracts_previous { self.rates[1] } else { 0.0 };
        let change = self.level + learner.radius * slope - offset;
        for (user, (sum, direction)) in self.sums.iter_mut().zip(&directions).enumerate() {
            *sum += learner.estimate(user) - direction.scale((direction.len() - 1) as f64 / learner.radius * change);
        }
        Ok(())
    }
}

/// The mean estimate of each user and its exact gradient, at Q = Λ(scores).
pub fn mean_estimates(
    lab: &Lab,
    network: &Network,
    scores: &[Matrix],
    estimator: Variant,
    radius: f64,
    samples: u64,
    seed: Seed,
) -> Result<Vec<[Matrix; 2]>> {
    let subtracts_previous = estimator != Variant::Spsa;
    // So small a step moves nothing.
    let still = constant(1e-100, radius, if subtracts_previous { Offset::Previous } else { Offset::Zero });
    let contender = Contender { fault: (estimator == Variant::OffByOne).then_some(Fault::InflatedFeedback), ..still };
    let layout = &network.shape().layout;
    let mut point = Profile::zeros(layout);
    Exponential::new(layout).apply(&Profile::from_matrices(layout, scores), &mut point);
    let point = point.matrices();
    let middle: Vec<Matrix> = point.iter().map(|own| own + shrinkage(own, Blocks::ONE, radius)).collect();
    let mut residuals = Residuals {
        scores,
        level: network.sum_rate(&middle)?,
        slopes: network.gradients(&middle)?,
        rates: [network.sum_rate(&point)?; 2],
        subtracts_previous,
        sums: Profile::zeros(layout).matrices(),
    };
    let instance = Instance::standing_still(network.0.clone(), &network.0, lab.progress)?;
    lab.watch(&contender, &instance, samples, seed, &mut residuals)?;
    let means =
        residuals.slopes.iter().zip(residuals.sums).map(|(slope, sum)| traceless(slope) + sum.unscale(samples as f64));
    Ok(means.zip(network.gradients(&point)?).map(Into::into).collect())
}

/// For each radius and run.
struct Measured {
    /// The largest bias of any user.
    biases: Vec<Vec<f64>>,
    /// The largest over its user's bound.
    shares: Vec<Vec<f64>>,
    /// The distance from the mean over all runs.
    scatter: Vec<Vec<f64>>,
}

impl Bias {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let network = Network::new(lab.first_gains()?)?;
        let bounds = Bounds::corrected(NetworkConstants::of(&network)?);
        let radii = self.radii.iter().map(|radius| radius.0).collect::<Vec<_>>();
        require_safe_radii(&radii, &bounds.constants)?;
        let slope = |name: &str, measured: &Measured| {
            Finding::near(
                format!("median slope of {name}'s bias in δ"),
                Estimate::median_slope(&radii, &measured.biases),
                1.0,
                0.1,
            )
        };

        evidence.chart(Axis::new("Query radius δ", true), "Largest bias of a user");
        for (name, kind, estimator) in
            [("SPSA", Kind::Mxl0, Variant::Spsa), ("SPSA+", Kind::Mxl0Plus, Variant::SpsaPlus)]
        {
            let measured = self.measure(lab, &network, &bounds, estimator)?;
            evidence.add(slope(name, &measured));
            let shares: Vec<f64> =
                (0..self.runs.0).map(|run| worst(measured.shares.iter().map(|shares| shares[run]))).collect();
            evidence.add(Finding::under(
                format!("median of {name}'s bias over Lemma B.1's bound"),
                Estimate::median(&shares),
                1.0,
            ));
            let noise = measured
                .scatter
                .iter()
                .zip(&measured.biases)
                .map(|(scatter, biases)| scatter.iter().sum::<f64>() / biases.iter().sum::<f64>());
            let title = format!("{name}'s sampling error in one run, over its bias");
            evidence.add(Finding::at_most(title, worst(noise), 0.2));
            evidence.plot_means(name, Style::of_kind(kind, 0), &radii, &measured.biases);
        }
        let control = self.measure(lab, &network, &bounds, Variant::OffByOne)?;
        evidence.control("d off by one", slope("SPSA+", &control));
        evidence.plot_means("control: d + 1", Style::numbered(1), &radii, &control.biases);
        let largest = bounds.constants.lipschitz * bounds.constants.smoothness.sqrt();
        let points = radii.iter().map(|&radius| (radius, bounds.bias(largest, radius).into()));
        evidence.plot("Lemma B.1", Style::reference(1), points);
        Ok(())
    }

    fn measure(&self, lab: &Lab, network: &Network, bounds: &Bounds, estimator: Variant) -> Result<Measured> {
        // Away from I/M, where the shrinkage would vanish and with it the bias's first order.
        let stream = &mut lab.seed.stream("point", 0);
        let off_centre = |size: usize| direction(size, stream).scale(2.0);
        let scores: Vec<Matrix> = network.tx_antennas().into_iter().map(off_centre).collect();
        let strengths = strengths(network)?;
        let largest = |matrices: &mut dyn Iterator<Item = Matrix>| {
            matrices.map(|matrix| spectral_norm(&matrix)).collect::<Result<Vec<_>>>().map(worst)
        };

        let mut measured = Measured { biases: Vec::new(), shares: Vec::new(), scatter: Vec::new() };
        for &Positive(radius) in &self.radii {
            let errors = lab.repeat(&format!("{} {radius}", estimator as u8), self.runs, |seed| {
                let means = mean_estimates(lab, network, &scores, estimator, radius, self.samples.0, seed)?;
                Ok(means.iter().map(|[mean, gradient]| mean - traceless(gradient)).collect::<Vec<Matrix>>())
            })?;
            let each_run = |view: &dyn Fn(usize, &Matrix) -> Matrix| -> Result<Vec<f64>> {
                errors
                    .iter()
                    .map(|users| largest(&mut users.iter().enumerate().map(|(user, error)| view(user, error))))
                    .collect()
            };
            let bound = |user: usize| bounds.bias(strengths[user] * bounds.constants.smoothness.sqrt(), radius);
            let pooled =
                |user: usize| errors.iter().map(|users| users[user].unscale(errors.len() as f64)).sum::<Matrix>();
            measured.biases.push(each_run(&|_, error| error.clone())?);
            // A silent user's bound is 0, which only the limit of many samples could meet.
            measured
                .shares
                .push(each_run(&|user, error| error.scale(if bound(user) > 0.0 { 1.0 / bound(user) } else { 0.0 }))?);
            measured.scatter.push(each_run(&|user, error| error - pooled(user))?);
        }
        Ok(measured)
    }
}
