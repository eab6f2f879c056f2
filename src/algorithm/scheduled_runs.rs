//! Four runs of one of the paper's scalar learners as one [`Mxl0`] with four times the users.

use super::explorer::Explorer;
use super::kinds::Algorithm;
use super::method::{Method, Request};
use super::paper::mxl0::{Mxl0, Rule};
use super::schedule::Schedule;
use crate::error::Result;
use crate::feedback::{Message, Need};
use crate::linalg::lanes::WIDTH;
use crate::linalg::{Blocks, Lanes, Profile, vectorized};
use crate::seed::Seed;

/// Each run has its own schedules and its own seed. Its users are those of one lane of [`Layout::side_by_side`].
///
/// [`Layout::side_by_side`]: crate::linalg::Layout::side_by_side
pub struct FourRuns {
    learner: Mxl0,
    steps: [Schedule; WIDTH],
    radii: [Schedule; WIDTH],
    frame: u64,
    step: Lanes,
    radius: Lanes,
}

impl FourRuns {
    /// There is none unless all are ready to run, are told the sum rate on an ideal link, and have one offset and one activation.
    pub fn new(algorithms: [&Algorithm; WIDTH], seeds: [Seed; WIDTH], antennas: &[usize], frames: u64) -> Option<Self> {
        let first = algorithms[0].mxl0()?;
        let rule = |algorithm: &&Algorithm| {
            let config = algorithm.mxl0()?;
            algorithm.check(antennas, Blocks::ONE, frames).ok()?;
            let is_alike = config.offset == first.offset && config.activation == first.activation;
            config.rule(frames).filter(|_| is_alike && algorithm.link.is_ideal() && !config.observation.is_individual())
        };
        let rules: Vec<Rule> = algorithms.iter().map(rule).collect::<Option<_>>()?;
        Some(Self {
            learner: Mxl0::new(rules[0], Explorer::side_by_side(antennas, seeds, &first.activation), 0),
            steps: std::array::from_fn(|run| rules[run].step),
            radii: std::array::from_fn(|run| rules[run].radius),
            frame: 0,
            step: Lanes::ZERO,
            radius: Lanes::ZERO,
        })
    }
}

impl Method for FourRuns {
    fn needs_offset(&self) -> bool {
        self.learner.needs_offset()
    }

    fn ask(&mut self) -> Result<Request> {
        if self.needs_offset() {
            return self.learner.ask();
        }
        self.frame += 1;
        vectorized!(|_isa| {
            self.step = Schedule::each_at(&self.steps, self.frame);
            self.radius = Schedule::each_at(&self.radii, self.frame);
            self.learner.explore(self.radius);
        });
        Ok(Request { need: Need::Rates, weight: self.step })
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        if let Some(message) = message {
            vectorized!(|_isa| self.learner.learn(&message.rates, self.step, self.radius));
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
