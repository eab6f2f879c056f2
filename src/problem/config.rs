//! Which problem is posed on a channel, and what can be combined in it.

use super::objective::Objective;
use crate::error::{Result, bad, require};
use crate::limits;
use crate::linalg::{Blocks, PowerLimit};
use crate::network::{Association, Shape};

/// A manifest's keys `objective`, `subbands` and `power_limit`. Cells are a property of the channel.
#[derive(Clone, Debug)]
pub struct ProblemConfig {
    pub objective: Objective,
    pub subbands: usize,
    pub power_limit: PowerLimit,
}

/// A way in which a problem goes beyond the paper's.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Extension {
    Weights,
    EnergyEfficiency,
    Subbands,
    Cells,
    PerAntennaLimit,
}

impl Extension {
    pub const ALL: [Self; 5] =
        [Self::Weights, Self::EnergyEfficiency, Self::Subbands, Self::Cells, Self::PerAntennaLimit];
    pub const OBJECTIVES: [Self; 2] = [Self::Weights, Self::EnergyEfficiency];

    fn name(self) -> &'static str {
        match self {
            Self::Weights => "the objective `weighted-rate`",
            Self::EnergyEfficiency => "the objective `energy-efficiency`",
            Self::Subbands => "`subbands`",
            Self::Cells => "several `cells`",
            Self::PerAntennaLimit => "`power_limit: per-antenna`",
        }
    }
}

impl ProblemConfig {
    pub const SUM_RATE: Self = Self { objective: Objective::SumRate, subbands: 1, power_limit: PowerLimit::Total };

    /// The feasible set in which methods learn.
    pub fn blocks(&self) -> Blocks {
        Blocks { subbands: self.subbands, saves_power: matches!(self.objective, Objective::EnergyEfficiency(_)) }
    }

    /// With the defaults that follow from a channel's transmit powers.
    pub fn at_powers(mut self, tx_powers_dbm: &[f64]) -> Result<Self> {
        if let Objective::EnergyEfficiency(config) = &mut self.objective {
            config.take_full_power(tx_powers_dbm).map_err(|error| error.at("objective"))?;
        }
        Ok(self)
    }

    /// Refuses keys that do not suit this channel.
    pub fn check(&self, shape: &Shape) -> Result<()> {
        self.objective.check(shape.users()).map_err(|error| error.at("objective"))?;
        self.check_cells(shape.association.as_deref())?;
        limits::check_subbands(self.subbands, &shape.tx_antennas())?;
        let subcarriers = shape.subcarriers;
        require!(
            subcarriers.is_multiple_of(self.subbands),
            "subbands: found {}; expected a number that divides the channel's number of subcarriers, which is {subcarriers}",
            self.subbands
        );
        Ok(())
    }

    /// A cell's efficiency has no maximum without circuit power of its own. A cell without weights just wants nothing.
    pub fn check_cells(&self, association: Option<&Association>) -> Result<()> {
        let cells = association.iter().filter(|_| self.blocks().saves_power).flat_map(|cells| &cells.members);
        for (cell, members) in cells.enumerate().filter(|(_, members)| !members.is_empty()) {
            let own = self.objective.of_users(members).check(members.len());
            own.map_err(|error| error.at(format!("objective, in cell {cell}")))?;
        }
        Ok(())
    }

    fn has(&self, extension: Extension, shape: &Shape) -> bool {
        match extension {
            Extension::Weights => matches!(self.objective, Objective::WeightedRate(_)),
            Extension::EnergyEfficiency => self.blocks().saves_power,
            Extension::Subbands => self.subbands > 1,
            Extension::Cells => shape.association.is_some(),
            Extension::PerAntennaLimit => !self.power_limit.is_total(),
        }
    }

    /// Whether it is the sum rate of one cell, with one covariance a user and the total power limit.
    pub fn is_the_papers(&self, shape: &Shape) -> bool {
        !Extension::ALL.iter().any(|&extension| self.has(extension, shape))
    }

    /// Fails if the problem has one of these extensions. `what` names a method or a check, and `advice` says what to do.
    pub fn refuse(&self, shape: &Shape, extensions: &[Extension], what: &str, advice: &str) -> Result<()> {
        match extensions.iter().find(|&&extension| self.has(extension, shape)) {
            Some(extension) => Err(bad!("{what} does not work with {}; {advice}", extension.name())),
            None => Ok(()),
        }
    }

    /// A text that is equal for two runs only if their problems are. `channel` is the same for their channels.
    pub fn identity(&self, mut channel: String) -> String {
        if !self.objective.is_sum_rate() {
            channel += &format!(" {}", serde_json::json!(self.objective));
        }
        if self.subbands > 1 {
            channel += &format!(" {} subbands", self.subbands);
        }
        if !self.power_limit.is_total() {
            channel += " per antenna";
        }
        channel
    }
}
