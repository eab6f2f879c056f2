//! Runs of one of the paper's scalar learners side by side in one [`Mxl0`], each with its own schedules.

use super::config::Context;
use super::explorer::Explorer;
use super::kinds::Algorithm;
use super::method::{Method, Request};
use super::paper::mxl0::{Mxl0, Rule};
use super::schedule::Schedule;
use crate::error::Result;
use crate::feedback::{Message, Need};
use crate::linalg::lanes::WIDTH;
use crate::linalg::{PerRun, Profile, vectorized};

pub struct ScheduledRuns {
    learner: Mxl0,
    steps: Vec<[Schedule; WIDTH]>,
    radii: Vec<[Schedule; WIDTH]>,
    decays: bool,
    frame: u64,
    step: PerRun,
    radius: PerRun,
}

impl ScheduledRuns {
    /// The algorithms have one kind and one activation. There is none unless all are the paper's, with their schedules.
    pub fn new(algorithms: &[&Algorithm], context: &Context) -> Option<Self> {
        let rule = |algorithm: &&Algorithm| algorithm.mxl0()?.rule(context.frames);
        let rules: Vec<Rule> = algorithms.iter().map(rule).collect::<Option<_>>()?;
        let fours = rules.as_chunks::<WIDTH>().0;
        Some(Self {
            learner: Mxl0::new(rules[0], Explorer::new(context, &algorithms[0].activation()), 0),
            steps: fours.iter().map(|four| four.map(|rule| rule.step)).collect(),
            radii: fours.iter().map(|four| four.map(|rule| rule.radius)).collect(),
            decays: rules.iter().any(|rule| rule.step.decay > 0.0 || rule.radius.decay > 0.0),
            frame: 0,
            step: 0.0.into(),
            radius: 0.0.into(),
        })
    }
}

impl Method for ScheduledRuns {
    fn needs_offset(&self) -> bool {
        self.learner.needs_offset()
    }

    fn ask(&mut self) -> Result<Request> {
        if self.needs_offset() {
            return self.learner.ask();
        }
        self.frame += 1;
        vectorized!(|_isa| {
            if self.frame == 1 || self.decays {
                self.step = Schedule::each_at(&self.steps, self.frame);
                self.radius = Schedule::each_at(&self.radii, self.frame);
            }
            self.learner.explore(&self.radius);
        });
        Ok(Request { need: Need::Rates, weight: self.step })
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        if let Some(message) = message {
            vectorized!(|_isa| self.learner.learn(&message.rates, &self.step, &self.radius));
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.learner.covariances.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.learner.covariances.query
    }
}
