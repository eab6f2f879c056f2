//! Every objective, as a manifest names it.

use super::interface::Problem;
use super::sum_rate::SumRate;
use crate::network::{NetworkSet, Receiver};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Objective {
    #[default]
    SumRate,
}

impl Objective {
    pub fn on(&self, networks: &NetworkSet) -> Box<dyn Problem> {
        let receiver = Receiver::new(networks);
        match self {
            Self::SumRate => Box::new(SumRate(receiver)),
        }
    }
}
