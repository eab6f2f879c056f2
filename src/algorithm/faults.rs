//! The one way to spoil a learner for a control: a wrapper between the learner and its feedback.

use super::method::{Method, Request};
use super::schedule::Schedule;
use crate::error::Result;
use crate::feedback::Message;
use crate::linalg::blocks::shifted;
use crate::linalg::{Blocks, Matrix, Profile};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Fault {
    /// The learner transmits, and is never told anything.
    IgnoredFeedback,
    /// It is told the negatives of its observations, so that it descends.
    NegatedFeedback,
    /// Its observations are (d + 1)/d times too large, as if the estimator had d + 1 for d.
    InflatedFeedback,
    /// It is told a running mean, whose change holds the current direction as well as the past.
    SmoothedFeedback,
    /// Each user is told the next user's observation.
    CrossedFeedback,
    /// It forgets all earlier rates before it is told the next.
    OneFrameMemory,
    /// In place of `uniform`, each cell gives one best response to the uniform covariances of the others, and stops.
    OneResponse,
    /// The queries at these radii lack a share of their [`shrinkage`].
    ShortShrinkage { radius: Schedule, lack: f64 },
}

pub struct WithFault {
    pub learner: Box<dyn Method>,
    fault: Fault,
    frame: u64,
    told: Option<Message>,
    /// It is sent in place of the learner's own query.
    query: Option<Profile>,
}

impl WithFault {
    pub fn around(learner: Box<dyn Method>, fault: Option<Fault>) -> Box<dyn Method> {
        let Some(fault) = fault.filter(|&fault| fault != Fault::OneResponse) else { return learner };
        Box::new(Self { learner, fault, frame: 0, told: None, query: None })
    }
}

impl Method for WithFault {
    fn needs_offset(&self) -> bool {
        self.learner.needs_offset()
    }

    fn ask(&mut self) -> Result<Request> {
        let request = self.learner.ask()?;
        if let Fault::ShortShrinkage { radius, lack } = self.fault
            && !self.needs_offset()
        {
            self.frame += 1;
            let iterate = self.learner.iterate();
            let query = self.query.insert(self.learner.transmission().clone());
            let mut active = Vec::new();
            query.find_changes(iterate, &mut active);
            for user in active {
                query.add_to_user(
                    user,
                    -lack,
                    &shrinkage(&iterate.get(user), iterate.layout.blocks, radius.at(self.frame)),
                );
            }
        }
        Ok(request)
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        if self.fault == Fault::OneFrameMemory {
            self.learner.forget();
        }
        // The first offset is spoilt only by a fault that scales every observation.
        let is_spoilt = matches!(self.fault, Fault::NegatedFeedback | Fault::InflatedFeedback) || !self.needs_offset();
        let Some(message) = message.filter(|_| is_spoilt) else { return self.learner.tell(message) };
        let told = self.told.get_or_insert_with(|| message.clone());
        told.is_settling = message.is_settling;
        let observed = &message.rates;
        for (user, slot) in self.learner.iterate().layout.slots.iter().enumerate() {
            let entries = slot.antennas.pow(2) as f64;
            let number = match self.fault {
                Fault::IgnoredFeedback => return self.learner.tell(None),
                Fault::NegatedFeedback => -observed.get(user),
                Fault::InflatedFeedback => observed.get(user) * entries / (entries - 1.0).max(1.0),
                Fault::SmoothedFeedback => told.rates.get(user) * 0.75 + observed.get(user) * 0.25,
                Fault::CrossedFeedback => observed.get((user + 1) % observed.users()),
                Fault::ShortShrinkage { .. } | Fault::OneResponse | Fault::OneFrameMemory => observed.get(user),
            };
            told.rates.set(user, number);
        }
        self.learner.tell(Some(told))
    }

    fn finish(&mut self) -> Result<()> {
        self.learner.finish()
    }

    fn iterate(&self) -> &Profile {
        self.learner.iterate()
    }

    fn transmission(&self) -> &Profile {
        self.query.as_ref().unwrap_or(self.learner.transmission())
    }
}

/// The part of a query that pulls `point` towards the centre: (δ/r)(I/M − Q).
pub fn shrinkage(point: &Matrix, blocks: Blocks, radius: f64) -> Matrix {
    let centre = blocks.subbands as f64 / blocks.order(point.nrows()) as f64;
    shifted(-point, centre).scale(radius / blocks.safe_radius(point.nrows()))
}
