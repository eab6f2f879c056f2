//! Every objective, as a manifest names it.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::energy_efficiency::{EnergyEfficiency, EnergyEfficiencyConfig};

use super::interface::Problem;
use super::subbands::Subbands;
use super::sum_rate::SumRate;
use super::weighted_rate::{WeightedRate, WeightedRateConfig};
use crate::error::Result;
use crate::input::OneOrMany;
use crate::input::cycled::CycledList;
use crate::network::{NetworkSet, Receiver};

/// What the users want to maximise.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum Objective {
    /// The sum of the users' rates.
    #[default]
    SumRate,
    /// The weighted sum of the users' rates under successive decoding, with the heaviest user decoded last.
    WeightedRate(WeightedRateConfig),
    /// The sum rate over the consumed power. Users may then spend less than their full power.
    EnergyEfficiency(EnergyEfficiencyConfig),
}

/// An objective without its keys.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum ObjectiveKind {
    #[default]
    SumRate,
    WeightedRate,
    EnergyEfficiency,
}

impl ObjectiveKind {
    pub fn is_sum_rate(&self) -> bool {
        *self == Self::SumRate
    }
}

impl Objective {
    pub fn weighted(weights: &[f64]) -> Self {
        Self::WeightedRate(WeightedRateConfig { weights: weights.to_vec() })
    }

    pub fn energy_efficiency(circuit_power: &[f64]) -> Self {
        let circuit_power = OneOrMany::Many(circuit_power.to_vec());
        Self::EnergyEfficiency(EnergyEfficiencyConfig { circuit_power, full_power: None, power_shares: Vec::new() })
    }

    pub fn kind(&self) -> ObjectiveKind {
        match self {
            Self::SumRate => ObjectiveKind::SumRate,
            Self::WeightedRate(_) => ObjectiveKind::WeightedRate,
            Self::EnergyEfficiency(_) => ObjectiveKind::EnergyEfficiency,
        }
    }

    pub fn is_sum_rate(&self) -> bool {
        self.kind().is_sum_rate()
    }

    /// The problem of one cell.
    pub fn on(&self, networks: &NetworkSet) -> Box<dyn Problem> {
        self.of_rates(self.rates_on(networks), (0..networks.shape.users()).collect())
    }

    /// The sum rate or the weighted rate that it is made of.
    pub fn rates_on(&self, networks: &NetworkSet) -> Box<dyn Problem> {
        let in_subbands =
            |own: &Self| Subbands::new(networks, own.weights(networks.shape.users()), |part| own.on(part));
        match self {
            // A user's matrices then come with its unspent power, which only this problem leaves out.
            Self::EnergyEfficiency(_) => Box::new(in_subbands(&Self::SumRate)),
            _ if !networks.parts.is_empty() => Box::new(in_subbands(self)),
            Self::SumRate => Box::new(SumRate(Receiver::new(networks))),
            Self::WeightedRate(config) => Box::new(WeightedRate::new(config, Receiver::new(networks))),
        }
    }

    /// The objective of these users, from the problem of their rates.
    pub fn of_rates(&self, rates: Box<dyn Problem>, users: Vec<usize>) -> Box<dyn Problem> {
        match self {
            Self::EnergyEfficiency(config) => Box::new(EnergyEfficiency::new(config, rates, users)),
            _ => rates,
        }
    }

    /// The same objective in a network that has only these users.
    pub fn of_users(&self, users: &[usize]) -> Self {
        let own = |list: &[f64]| users.iter().map(|user| list[user % list.len()]).collect::<Vec<f64>>();
        match self {
            Self::SumRate => Self::SumRate,
            Self::WeightedRate(config) => Self::weighted(&own(&config.weights)),
            Self::EnergyEfficiency(config) => {
                let circuit_power = OneOrMany::Many(own(config.circuit_power.as_slice()));
                let power_shares = users.iter().map(|&user| config.power_share(user)).collect();
                Self::EnergyEfficiency(EnergyEfficiencyConfig {
                    circuit_power,
                    full_power: config.full_power,
                    power_shares,
                })
            }
        }
    }

    pub fn weights(&self, users: usize) -> Vec<f64> {
        if let Self::WeightedRate(config) = self { config.of_users(users) } else { vec![1.0; users] }
    }

    /// Each as a share of what its user can transmit. There are none but for energy efficiency.
    pub fn circuit_powers(&self, users: usize) -> Vec<f64> {
        let Self::EnergyEfficiency(config) = self else { return Vec::new() };
        let of_user = |(user, power): (usize, f64)| power / config.power_share(user);
        config.circuit_power.cycled(users).into_iter().enumerate().map(of_user).collect()
    }

    /// The same objective for users whom power control leaves these shares of their full power.
    pub fn under_power_control(&self, power_shares: impl FnOnce() -> Vec<f64>) -> Self {
        let mut objective = self.clone();
        if let Self::EnergyEfficiency(config) = &mut objective {
            config.power_shares = power_shares();
        }
        objective
    }

    /// Refuses keys that do not suit so many users.
    pub fn check(&self, users: usize) -> Result<()> {
        match self {
            Self::SumRate => Ok(()),
            Self::WeightedRate(config) => config.check(users),
            Self::EnergyEfficiency(config) => config.check(users),
        }
    }

    /// Its list that is cycled over the users, if it has one.
    pub fn cycled_list(&self) -> Option<CycledList> {
        match self {
            Self::SumRate => None,
            Self::WeightedRate(config) => Some(("weights", config.weights.clone())),
            Self::EnergyEfficiency(config) => Some(("circuit_power", config.circuit_power.as_slice().to_vec())),
        }
    }

    /// About how many times larger its gradients are than those of the sum rate.
    pub fn scale(&self, users: usize) -> f64 {
        match self {
            Self::SumRate => 1.0,
            Self::WeightedRate(config) => config.of_users(users).into_iter().fold(0.0, f64::max),
            Self::EnergyEfficiency(config) => config.scale(users),
        }
    }
}
