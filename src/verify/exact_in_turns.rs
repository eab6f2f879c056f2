//! MXL in which only the active users take their exact gradients: the impostor of AMXL0+ and UCD.

use crate::algorithm::activation::Sampler;
use crate::algorithm::explorer::Team;
use crate::algorithm::{Method, Schedule, Sent};
use crate::error::Result;
use crate::linalg::exponential::Exponential;
use crate::linalg::hermitian::traceless;
use crate::linalg::profile::Profile;
use crate::network::Network;
use crate::network::factored::Factored;

pub struct ExactInTurns {
    step: Schedule,
    frame: u64,
    sampler: Sampler,
    active: Vec<usize>,
    factored: Factored,
    exponential: Exponential,
    scores: Profile,
    iterate: Profile,
}

impl ExactInTurns {
    pub fn new(network: &Network, step: Schedule, team: &Team) -> Self {
        let layout = network.layout();
        Self {
            step,
            frame: 0,
            sampler: Sampler::new(&team.activation, layout.users(), team.seed),
            active: (0..layout.users()).collect(),
            factored: Factored::new(network),
            exponential: Exponential::new(layout),
            scores: Profile::zeros(layout),
            iterate: Profile::uniform(layout),
        }
    }
}

impl Method for ExactInTurns {
    fn transmit(&mut self) -> Result<Sent> {
        self.frame += 1;
        Ok(Sent { rate: self.factored.evaluate(&self.iterate)?, weight: self.step.at(self.frame), scalars: 0 })
    }

    fn update(&mut self) -> Result<()> {
        self.sampler.draw(&mut self.active);
        for &user in &self.active {
            let change = traceless(&self.factored.gradient(user)).scale(self.step.at(self.frame));
            self.scores.set(user, &(self.scores.get(user) + change));
        }
        self.exponential.apply(&self.scores, &mut self.iterate);
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
