//! Energy efficiency: the sum rate R over the consumed power P = Σ (c_k + tr Q_k), where tr Q_k ≤ 1.
//!
//! Under power control, tr Q_k counts with the share of the full power that is left to user k.
//!
//! The ratio is not concave. But with e for its value at Q, the function R − eP is concave and zero at Q, and its
//! gradient there is P times that of the ratio (Dinkelbach). So the ratio has no local maximum but the global one.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ascent::Ascent;
use super::interface::{Evaluation, Problem};

use crate::error::{Result, require};
use crate::input::OneOrMany;
use crate::limits;
use crate::linalg::blocks::{mean_trace, shifted, subbands_of};
use crate::linalg::{Complex64, Matrix, PowerLimit, Profile};
use crate::network::waterfill::{fill_raised, raised_channel};
use crate::network::{Optimum, Shape, per_antenna};
use crate::progress::Progress;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub struct EnergyEfficiencyConfig {
    /// A user's fixed consumption, as a share of its full transmit power: one value, or a list that is cycled over the users.
    pub circuit_power: OneOrMany<f64>,
    /// A user's full transmit power in watts. It sets only the unit, which is then nats per watt. Default: the channel's tx_power_dbm, or else 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1e-6, max = limits::POWER))]
    pub full_power: Option<f64>,
    /// The share of the full power that each user transmits at tr Q_k = 1. There are none without power control.
    #[serde(skip)]
    pub power_shares: Vec<f64>,
}

impl EnergyEfficiencyConfig {
    /// The circuit power of all users together.
    fn fixed_power(&self, users: usize) -> f64 {
        self.circuit_power.cycled(users).iter().sum()
    }

    pub fn power_share(&self, user: usize) -> f64 {
        self.power_shares.get(user).copied().unwrap_or(1.0)
    }

    pub fn watts(&self) -> f64 {
        self.full_power.unwrap_or(1.0)
    }

    /// Takes the full power from a channel's transmit powers, unless it is given.
    pub fn take_full_power(&mut self, tx_powers_dbm: &[f64]) -> Result<()> {
        let (None, Some(&first)) = (self.full_power, tx_powers_dbm.first()) else { return Ok(()) };
        let watts = 10f64.powf((first - 30.0) / 10.0);
        require!(
            tx_powers_dbm.iter().all(|&power| power == first)
                && (limits::POWER.recip()..=limits::POWER).contains(&watts),
            "full_power: this key (--full-power) is needed unless `tx_power_dbm` is one power from -30 to 90 dBm, since the \
             efficiency counts the same full power in watts for every user"
        );
        self.full_power = Some(watts);
        Ok(())
    }

    pub fn check(&self, users: usize) -> Result<()> {
        let most = limits::POWER;
        let watts = self.watts();
        require!(
            (most.recip()..=most).contains(&watts),
            "full_power: found {watts:?}; expected a number from 1e-6 to {most:e}"
        );
        require!(!self.circuit_power.as_slice().is_empty(), "circuit_power: the list is empty");
        for power in self.circuit_power.as_slice() {
            require!(
                (0.0..=most).contains(power),
                "circuit_power: found {power:?}; expected a number from 0 to {most:e}"
            );
        }
        require!(
            self.fixed_power(users) >= most.recip(),
            "circuit_power: that of the {users} users together must be at least {:e}. Without any, the efficiency \
             rises as the power falls to 0, and has no maximum",
            most.recip()
        );
        Ok(())
    }

    /// The reciprocal of a consumption that is midway, by ratio, between silence and full power.
    pub fn scale(&self, users: usize) -> f64 {
        let fixed = self.fixed_power(users);
        (self.watts() * (fixed * (fixed + users as f64)).sqrt()).recip()
    }
}

pub struct EnergyEfficiency {
    sum_rate: Box<dyn Problem>,
    /// Those whose power counts.
    users: Vec<usize>,
    fixed_power: f64,
    power_shares: Vec<f64>,
    watts: f64,
}

impl EnergyEfficiency {
    pub fn new(config: &EnergyEfficiencyConfig, sum_rate: Box<dyn Problem>, users: Vec<usize>) -> Self {
        let circuit_powers = config.circuit_power.cycled(sum_rate.shape().users());
        Self {
            fixed_power: users.iter().map(|&user| circuit_powers[user]).sum(),
            power_shares: (0..circuit_powers.len()).map(|user| config.power_share(user)).collect(),
            watts: config.watts(),
            sum_rate,
            users,
        }
    }

    /// P in watts, from the trace of each user's covariance.
    fn consumption(&self, trace: impl Fn(usize) -> f64) -> f64 {
        let shares = self.users.iter().map(|&user| self.power_shares[user] * trace(user));
        self.watts * (self.fixed_power + shares.sum::<f64>())
    }

    fn consumption_of(&self, covariances: &Profile) -> f64 {
        self.consumption(|user| covariances.power(user))
    }

    /// What the user's trace costs in eP.
    fn price(&self, efficiency: f64, user: usize) -> f64 {
        efficiency * self.watts * self.power_shares[user]
    }

    /// The gradient of eP, as a multiple of the identity.
    fn price_in_each_subband(&self, efficiency: f64, user: usize, gradient: &Matrix) -> f64 {
        self.price(efficiency, user) / subbands_of(gradient) as f64
    }
}

impl Problem for EnergyEfficiency {
    fn shape(&self) -> &Shape {
        self.sum_rate.shape()
    }

    fn move_to(&mut self, entries: &[Complex64]) -> Result<()> {
        self.sum_rate.move_to(entries)
    }

    fn forget_updates(&mut self) {
        self.sum_rate.forget_updates();
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation> {
        let rate = self.sum_rate.evaluate(covariances)?.rate;
        Ok(Evaluation { value: rate / self.consumption_of(covariances), rate })
    }

    /// A silent user still has its circuit power.
    fn contributions(&mut self, covariances: &Profile, users: &[usize]) -> Result<(Evaluation, Vec<f64>)> {
        let (Evaluation { rate, .. }, own_rates) = self.sum_rate.contributions(covariances, users)?;
        let consumption = self.consumption_of(covariances);
        let value = rate / consumption;
        let saved = |user: usize| self.watts * self.power_shares[user] * covariances.power(user);
        let added = |(&user, own_rate): (&usize, f64)| value - (rate - own_rate) / (consumption - saved(user));
        Ok((Evaluation { value, rate }, users.iter().zip(own_rates).map(added).collect()))
    }

    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)> {
        let (Evaluation { rate, .. }, of_rate) = self.sum_rate.gradients(covariances)?;
        let consumption = self.consumption_of(covariances);
        let value = rate / consumption;
        let gradient = |(user, own): (usize, Matrix)| {
            let price = self.price_in_each_subband(value, user, &own);
            shifted(own, -price).unscale(consumption)
        };
        Ok((Evaluation { value, rate }, of_rate.into_iter().enumerate().map(gradient).collect()))
    }

    fn individual_rates(&mut self, covariances: &Profile, users: &[usize]) -> Result<Vec<f64>> {
        self.sum_rate.individual_rates(covariances, users)
    }

    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>> {
        self.sum_rate.user_rates(covariances, strongest_first)
    }

    /// The users answer to R − eP.
    fn responses(&self, value: f64, gradients: &[Matrix], covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        let consumption = self.consumption(|user| mean_trace(&covariances[user]));
        let respond = |(user, gradient): (usize, &Matrix)| {
            let of_rate = shifted(gradient.scale(consumption), self.price_in_each_subband(value, user, gradient));
            fill_raised(&raised_channel(&of_rate, &covariances[user])?, self.price(value, user))
        };
        gradients.iter().enumerate().map(respond).collect()
    }

    /// The certificate of R − eP, over the least that P can be.
    fn certificate(&self, limit: PowerLimit, gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64> {
        let consumption = self.consumption(|user| mean_trace(&covariances[user]));
        Ok(per_antenna::certificate(limit, gradients, covariances)? * consumption / (self.watts * self.fixed_power))
    }

    fn optimum(&mut self, progress: Progress) -> Result<Option<Optimum>> {
        let at_full_power = self.consumption(|_| 1.0);
        let start = self.sum_rate.start(Some(self.fixed_power), progress)?;
        Ascent { unit: at_full_power.recip().min(1.0), saves_power: true }.solve(self, start, progress).map(Some)
    }
}
