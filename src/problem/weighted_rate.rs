//! The weighted sum rate Σ w_k r_k, where r_k is user k's rate under successive decoding. Sweeping the weights traces
//! the boundary of the capacity region.
//!
//! The heaviest user is decoded last. With the distinct weights v_1 < v_2 < … and v_0 = 0, the objective is then
//! Σ (v_i − v_(i−1)) R_i, where R_i is the sum rate of the users whose weight is at least v_i. So it is concave, and each
//! term is a sum rate with some users silent.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ascent::Ascent;
use super::interface::{Evaluation, Problem};
use crate::error::{Result, require};
use crate::limits;
use crate::linalg::{Complex64, Matrix, Profile};
use crate::network::waterfill::best_response;
use crate::network::{Optimum, Receiver, Shape};
use crate::progress::Progress;

/// With more distinct weights than this, decoding the users one by one is cheaper than a sum rate for each weight.
const FEW_LEVELS: usize = 12;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct WeightedRateConfig {
    /// The weight of each user's rate. The list is cycled over the users.
    #[schemars(length(min = 1, max = limits::USERS), inner(range(min = 0, max = limits::WEIGHT)))]
    pub weights: Vec<f64>,
}

impl WeightedRateConfig {
    pub fn of_users(&self, users: usize) -> Vec<f64> {
        self.weights.iter().copied().cycle().take(users).collect()
    }

    pub fn check(&self, users: usize) -> Result<()> {
        let most = limits::WEIGHT;
        for (index, weight) in self.weights.iter().enumerate() {
            require!(
                (0.0..=most).contains(weight),
                "weights[{index}]: found {weight:?}; expected a number from 0 to {most:e}"
            );
        }
        let levels = levels(&self.of_users(users));
        require!(
            levels.last().is_some_and(|&largest| largest >= most.recip()),
            "weights: none of the {users} users has a weight of at least {:e}",
            most.recip()
        );
        require!(
            levels.len() <= limits::DISTINCT_WEIGHTS,
            "weights: there are {} distinct weights; the limit is {}, so round them",
            levels.len(),
            limits::DISTINCT_WEIGHTS
        );
        Ok(())
    }
}

/// The distinct weights, in rising order.
fn levels(weights: &[f64]) -> Vec<f64> {
    let mut levels = weights.to_vec();
    levels.sort_by(f64::total_cmp);
    levels.dedup();
    levels
}

pub struct WeightedRate {
    receiver: Receiver,
    weights: Vec<f64>,
    levels: Vec<f64>,
    /// The covariances of one term, in which the lighter users are silent.
    heard: Profile,
}

/// One term a R of the objective.
struct Term<'a> {
    index: usize,
    factor: f64,
    heard: &'a Profile,
    weights: &'a [f64],
    least_weight: f64,
}

impl Term<'_> {
    fn users(&self) -> impl Iterator<Item = usize> {
        (0..self.weights.len()).filter(|&user| self.weights[user] >= self.least_weight)
    }
}

impl WeightedRate {
    pub fn new(config: &WeightedRateConfig, receiver: Receiver) -> Self {
        let weights = config.of_users(receiver.shape().users());
        Self { levels: levels(&weights), weights, heard: Profile::zeros(&receiver.shape().layout), receiver }
    }

    /// Adds up the terms. `sum_rate` gives the sum rate of one, and may gather more from it.
    fn add_terms(
        &mut self,
        covariances: &Profile,
        mut sum_rate: impl FnMut(&mut Receiver, &Term) -> Result<f64>,
    ) -> Result<Evaluation> {
        let mut evaluation = Evaluation::default();
        self.heard.copy_from(covariances);
        let mut below = 0.0;
        for (index, &level) in self.levels.iter().enumerate() {
            let term =
                Term { index, factor: level - below, heard: &self.heard, weights: &self.weights, least_weight: level };
            let rate = sum_rate(&mut self.receiver, &term)?;
            evaluation.value += term.factor * rate;
            if index == 0 {
                evaluation.rate = rate;
            }
            for user in (0..self.weights.len()).filter(|&user| self.weights[user] == level) {
                self.heard.silence(user);
            }
            below = level;
        }
        Ok(evaluation)
    }
}

impl Problem for WeightedRate {
    fn shape(&self) -> &Shape {
        self.receiver.shape()
    }

    fn move_to(&mut self, entries: &[Complex64]) -> Result<()> {
        self.receiver.move_to(entries)
    }

    fn forget_updates(&mut self) {
        self.receiver.forget_updates();
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        if self.levels.len() <= FEW_LEVELS {
            return self.add_terms(covariances, |receiver, term| receiver.sum_rate(term.heard));
        }
        // The order among equal weights does not change the value.
        let rates = self.user_rates(covariances, &Vec::from_iter(0..self.weights.len()))?;
        let value = rates.iter().zip(&self.weights).map(|(rate, weight)| rate * weight).sum();
        Ok(Evaluation { value, rate: rates.iter().sum() })
    }

    fn contributions(&mut self, covariances: &Profile, users: &[usize]) -> Result<(Evaluation, Vec<f64>)> {
        let mut contributions = vec![0.0; self.weights.len()];
        let evaluation = self.add_terms(covariances, |receiver, term| {
            let (rate, own) = receiver.individual_rates(term.heard, 0..term.weights.len())?;
            term.users().for_each(|user| contributions[user] += term.factor * own[user]);
            Ok(rate)
        })?;
        Ok((evaluation, users.iter().map(|&user| contributions[user]).collect()))
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        let mut gradients = Profile::zeros(&covariances.layout);
        let evaluation = self.add_terms(covariances, |receiver, term| {
            let (rate, own) = receiver.gradients(term.heard)?;
            term.users().for_each(|user| gradients.add_to_user(user, term.factor, &own[user]));
            Ok(rate)
        })?;
        Ok((evaluation, gradients.matrices()))
    }

    fn effective_channels(&mut self, covariances: &Profile, user: usize) -> Result<Vec<(f64, Matrix)>> {
        let mut channels = Vec::new();
        self.add_terms(covariances, |receiver, term| {
            if term.weights[user] >= term.least_weight {
                channels.extend(
                    receiver
                        .effective_channels(term.heard, user, term.index)?
                        .into_iter()
                        .map(|own| (term.factor, own)),
                );
            }
            Ok(0.0)
        })?;
        Ok(channels)
    }

    fn individual_rates(&mut self, covariances: &Profile, users: &[usize]) -> Result<Vec<f64>> {
        Ok(self.receiver.individual_rates(covariances, users.iter().copied())?.1)
    }

    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>> {
        let mut order = strongest_first.to_vec();
        order.sort_by(|&a, &b| self.weights[a].total_cmp(&self.weights[b]));
        self.receiver.successive_rates(covariances, &order)
    }

    /// The factors of the terms that a user is in add up to its weight.
    fn responses(&self, _: f64, gradients: &[Matrix], covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        let mean_gradient = |user: usize| gradients[user].unscale(self.weights[user].max(f64::MIN_POSITIVE));
        (0..gradients.len()).map(|user| best_response(&mean_gradient(user), &covariances[user])).collect()
    }

    fn optimum(&mut self, progress: Progress) -> Result<Option<Optimum>> {
        Ascent::at_full_power(self.levels[self.levels.len() - 1]).solve(self, None, progress).map(Some)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::{gaussian, gaussian_hermitian, inner};
    use crate::network::{NetworkSet, formulas, optimum};
    use crate::problem::Ensemble;
    use crate::problem::tests::receivers;
    use crate::testing::{assert_close, cases, covariance, stream};

    /// Networks, and weights that may be tied, zero, or too many for the kernel of few levels.
    fn instance() -> impl Strategy<Value = (Vec<Vec<Matrix>>, Vec<f64>)> {
        let weight = prop_oneof![1 => Just(0.0), 2 => Just(1.0), 6 => 0.01..8.0f64];
        let users = prop::collection::vec((1..4usize, -1.0..1.0f64, weight), 1..26);
        (any::<u64>(), 1..6usize, users, 1..4usize).prop_map(|(seed, rows, users, count)| {
            let stream = &mut stream(seed);
            let mut gain =
                |&(size, level, _): &(usize, f64, f64)| gaussian(rows, size, stream).scale(10f64.powf(level));
            let networks = (0..count).map(|_| users.iter().map(&mut gain).collect()).collect();
            let mut weights: Vec<f64> = users.iter().map(|user| user.2).collect();
            weights[0] = 1.0;
            (networks, weights)
        })
    }

    /// The plain twin: each user is decoded against those who come after it.
    fn decoded(networks: &[Vec<Matrix>], weights: &[f64], covariances: &[Matrix]) -> Vec<f64> {
        let power = |user: usize| {
            networks.iter().map(|gains| gains[user].norm_squared() / gains[user].ncols() as f64).sum::<f64>()
        };
        let mut order: Vec<usize> = (0..weights.len()).collect();
        order.sort_by(|&a, &b| weights[a].total_cmp(&weights[b]).then(power(b).total_cmp(&power(a))));
        let mean_rate = |sent: &[Matrix]| {
            networks.iter().map(|gains| formulas::rate(gains, sent)).sum::<f64>() / networks.len() as f64
        };
        let mut rates = vec![0.0; weights.len()];
        let mut undecoded = covariances.to_vec();
        for user in order {
            let later = formulas::without(&undecoded, user);
            rates[user] = mean_rate(&undecoded) - mean_rate(&later);
            undecoded = later;
        }
        rates
    }

    fn value(networks: &[Vec<Matrix>], weights: &[f64], covariances: &[Matrix]) -> f64 {
        decoded(networks, weights, covariances).iter().zip(weights).map(|(rate, weight)| rate * weight).sum()
    }

    proptest! {
        #![proptest_config(cases(40))]
        #[test]
        fn every_answer_agrees_with_decoding_one_by_one((networks, weights) in instance(), seed: u64) {
            let stream = &mut stream(seed);
            let sent: Vec<Matrix> = networks[0].iter().map(|gain| covariance(gain.ncols(), 2, stream)).collect();
            let user = seed as usize % sent.len();
            let with = |own: Matrix| [&sent[..user], &[own], &sent[user + 1..]].concat();
            let value = |covariances: &[Matrix]| value(&networks, &weights, covariances);
            let rates = decoded(&networks, &weights, &sent);
            let direction = gaussian_hermitian(sent[user].nrows(), stream).scale(1e-6);
            let rise = (value(&with(&sent[user] + &direction)) - value(&with(&sent[user] - &direction))) / 2.0;
            let contribution = value(&sent) - value(&formulas::without(&sent, user));
            let order = NetworkSet::of_many(&networks).unwrap().strongest_first();
            for (index, receiver) in receivers(&networks).into_iter().enumerate() {
                let packed = Profile::from_matrices(&receiver.shape().layout, &sent);
                let mut problem = WeightedRate::new(&WeightedRateConfig { weights: weights.clone() }, receiver);
                let (at_gradients, gradients) = problem.gradients(&packed).unwrap();
                for found in [problem.evaluate(&packed).unwrap(), at_gradients] {
                    assert_close(found.value, value(&sent), 1e-9);
                    assert_close(found.rate, rates.iter().sum(), 1e-9);
                }
                for (found, expected) in problem.user_rates(&packed, &order).unwrap().into_iter().zip(&rates) {
                    assert_close(found, *expected, 1e-10);
                }
                assert_close(inner(&gradients[user], &direction), rise, 1e-10 + 1e-6 * rise.abs());
                assert_close(problem.contributions(&packed, &[user]).unwrap().1[0], contribution, 1e-9);
                // Only the receivers of a frame have effective channels.
                if index > 0 {
                    let added = |(factor, channel): (f64, Matrix)| {
                        let size = channel.nrows();
                        factor * (Matrix::identity(size, size) + channel * &sent[user]).determinant().re.ln()
                    };
                    let total: f64 = problem.effective_channels(&packed, user).unwrap().into_iter().map(added).sum();
                    assert_close(total / networks.len() as f64, contribution, 1e-9);
                }
            }
        }

        #[test]
        fn the_optimum_is_feasible_and_certified((networks, weights) in instance(), exponent in -5..5i32) {
            let scale = 10f64.powi(exponent);
            let weights: Vec<f64> = weights.iter().map(|weight| weight * scale).collect();
            let ensemble = Ensemble::new(&networks).unwrap().with_weights(&weights).unwrap();
            let best = ensemble.optimum().unwrap();
            assert_close(best.value, value(&networks, &weights, &best.covariances), 1e-9 * scale);
            assert_close(best.rate, ensemble.sum_rate(&best.covariances).unwrap(), 1e-10);
            let certificate = optimum::certificate(&ensemble.gradients(&best.covariances).unwrap(), &best.covariances);
            prop_assert!(certificate.unwrap() <= 2e-9 * best.value.max(8.0 * scale), "{}", best.certificate);
            for covariance in &best.covariances {
                prop_assert!(crate::linalg::covariance::defect(covariance, &mut Vec::new()).is_none());
            }
        }
    }
}
