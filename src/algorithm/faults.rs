//! The one way to spoil a learner for a control: a wrapper between the learner and its feedback.

use crate::algorithm::method::FrameLearner;
use crate::algorithm::{Covariances, Schedule};
use crate::error::Result;
use crate::linalg::blocks::shifted;
use crate::linalg::{Blocks, Matrix, PerUser};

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
    /// The queries at these radii lack a share of their [`shrinkage`].
    ShortShrinkage { radius: Schedule, lack: f64 },
}

pub struct WithFault<L: ?Sized> {
    pub learner: Box<L>,
    fault: Option<Fault>,
    frame: u64,
    told: Option<PerUser>,
    /// These are sent in place of the learner's own covariances.
    sent: Option<Covariances>,
}

impl<L: ?Sized> WithFault<L> {
    pub fn new(learner: Box<L>, fault: Option<Fault>) -> Self {
        Self { learner, fault, frame: 0, told: None, sent: None }
    }
}

impl<Weight, L: FrameLearner<Weight> + ?Sized> FrameLearner<Weight> for WithFault<L> {
    fn needs_offset(&self) -> bool {
        self.learner.needs_offset()
    }

    fn ask(&mut self) -> Result<Weight> {
        let weight = self.learner.ask()?;
        self.frame += 1;
        if let Some(Fault::ShortShrinkage { radius, lack }) = self.fault {
            let sent = self.sent.insert(self.learner.covariances().clone());
            let mut active = Vec::new();
            sent.query.find_changes(&sent.iterate, &mut active);
            for user in active {
                let pull = shrinkage(&sent.iterate.get(user), sent.iterate.layout.blocks, radius.at(self.frame));
                sent.query.add_to_user(user, -lack, &pull);
            }
        }
        Ok(weight)
    }

    fn tell(&mut self, observed: &PerUser) -> Result<()> {
        // The first offset is spoilt only by a fault that scales every observation.
        let scales = matches!(self.fault, Some(Fault::NegatedFeedback | Fault::InflatedFeedback));
        let Some(fault) = self.fault.filter(|_| scales || !self.learner.needs_offset()) else {
            return self.learner.tell(observed);
        };
        let told = self.told.get_or_insert_with(|| observed.clone());
        for (user, slot) in self.learner.covariances().iterate.layout.slots.iter().enumerate() {
            let entries = slot.antennas.pow(2) as f64;
            let number = match fault {
                Fault::IgnoredFeedback => return Ok(()),
                Fault::NegatedFeedback => -observed.get(user),
                Fault::InflatedFeedback => observed.get(user) * entries / (entries - 1.0).max(1.0),
                Fault::SmoothedFeedback => told.get(user) * 0.75 + observed.get(user) * 0.25,
                Fault::CrossedFeedback => observed.get((user + 1) % observed.users()),
                Fault::ShortShrinkage { .. } => observed.get(user),
            };
            told.set(user, number);
        }
        self.learner.tell(told)
    }

    fn covariances(&self) -> &Covariances {
        self.sent.as_ref().unwrap_or(self.learner.covariances())
    }
}

/// The part of a query that pulls `point` towards the centre: (δ/r)(I/M − Q).
pub fn shrinkage(point: &Matrix, blocks: Blocks, radius: f64) -> Matrix {
    let centre = blocks.subbands as f64 / blocks.order(point.nrows()) as f64;
    shifted(-point, centre).scale(radius / blocks.safe_radius(point.nrows()))
}
