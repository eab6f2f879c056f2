//! MXL in which only the active users take their exact gradients: the impostor of AMXL0+ and UCD.

use crate::algorithm::activation::Sampler;
use crate::algorithm::config::Context;
use crate::algorithm::{Activation, FrameOutcome, Method, Schedule};
use crate::error::Result;
use crate::linalg::exponential::Exponential;
use crate::linalg::hermitian::traceless;
use crate::linalg::profile::Profile;
use crate::problem::interface::Problem;

pub struct ExactInTurns {
    step: Schedule,
    frame: u64,
    sampler: Sampler,
    active: Vec<usize>,
    exponential: Exponential,
    scores: Profile,
    iterate: Profile,
}

impl ExactInTurns {
    pub fn new(context: &Context, step: Schedule, turns: &Activation) -> Self {
        let layout = &context.shape.layout;
        Self {
            step,
            frame: 0,
            sampler: Sampler::new(turns, layout.users(), context.seed),
            active: (0..layout.users()).collect(),
            exponential: Exponential::new(layout),
            scores: Profile::zeros(layout),
            iterate: Profile::uniform(layout),
        }
    }
}

impl Method for ExactInTurns {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        self.frame += 1;
        Ok(FrameOutcome { realised: problem.evaluate(&self.iterate)?, weight: self.step.at(self.frame), scalars: 0 })
    }

    fn update(&mut self, problem: &mut dyn Problem) -> Result<()> {
        self.sampler.draw(&mut self.active);
        let (_, gradients) = problem.gradients(&self.iterate)?;
        for &user in &self.active {
            let change = traceless(&gradients[user]).scale(self.step.at(self.frame));
            self.scores.set(user, &(self.scores.get(user) + change));
        }
        self.exponential.apply(&self.scores, &mut self.iterate);
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
