//! Wrappers that spoil a learner from outside, for controls.

use crate::algorithm::FrameLearner;
use crate::algorithm::paper::mxl0::Mxl0;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::linalg::hermitian::centre;
use crate::linalg::per_user::PerUser;
use crate::linalg::profile::Profile;
use crate::linalg::sphere::safe_radius;

/// What a learner is told of its observations.
#[derive(Clone, Copy, PartialEq)]
pub enum Hearsay {
    Truth,
    /// Their negatives, so that it descends.
    Negated,
    /// They are (d + 1)/d times too large, as if the estimator had d + 1 for d.
    OffByOne,
    /// A running mean, whose change holds the current direction as well as the past.
    Smoothed,
    /// Each user gets the next one's.
    Crossed,
}

pub struct Misinformed<L> {
    learner: L,
    hearsay: Hearsay,
    told: Option<PerUser>,
}

impl<L> Misinformed<L> {
    pub fn new(learner: L, hearsay: Hearsay) -> Self {
        Self { learner, hearsay, told: None }
    }

    pub fn inner(&self) -> &L {
        &self.learner
    }
}

impl<L: FrameLearner> FrameLearner for Misinformed<L> {
    fn needs_offset(&self) -> bool {
        self.learner.needs_offset()
    }

    fn ask(&mut self) -> Result<f64> {
        self.learner.ask()
    }

    fn tell(&mut self, observed: &PerUser) -> Result<()> {
        let starts_truly = matches!(self.hearsay, Hearsay::Smoothed | Hearsay::Crossed) && self.needs_offset();
        if self.hearsay == Hearsay::Truth || starts_truly {
            return self.learner.tell(observed);
        }
        let layout = &self.learner.iterate().layout;
        let told = self.told.get_or_insert_with(|| observed.clone());
        for (user, slot) in layout.slots.iter().enumerate() {
            let entries = slot.antennas.pow(2) as f64;
            let word = match self.hearsay {
                Hearsay::Truth => observed.get(user),
                Hearsay::Negated => -observed.get(user),
                Hearsay::OffByOne => observed.get(user) * entries / (entries - 1.0).max(1.0),
                Hearsay::Smoothed => told.get(user) * 0.75 + observed.get(user) * 0.25,
                Hearsay::Crossed => observed.get((user + 1) % layout.users()),
            };
            told.set(user, word);
        }
        self.learner.tell(told)
    }

    fn query(&self) -> &Profile {
        self.learner.query()
    }

    fn iterate(&self) -> &Profile {
        self.learner.iterate()
    }

    fn active(&self) -> &[usize] {
        self.learner.active()
    }
}

/// The part of a query that pulls `point` towards the centre: (δ/r)(I/M − Q).
pub fn shrinkage(point: &Matrix, radius: f64) -> Matrix {
    (centre(point.nrows()) - point).scale(radius / safe_radius(point.nrows()))
}

/// A learner whose queries lack a share of their shrinkage.
pub struct ShortShrinkage {
    learner: Mxl0,
    lack: f64,
    query: Profile,
}

impl ShortShrinkage {
    pub fn new(learner: Mxl0, lack: f64) -> Self {
        Self { query: learner.query().clone(), learner, lack }
    }
}

impl FrameLearner for ShortShrinkage {
    fn needs_offset(&self) -> bool {
        self.learner.needs_offset()
    }

    fn ask(&mut self) -> Result<f64> {
        let weight = self.learner.ask()?;
        self.query.copy_from(self.learner.query());
        for &user in self.learner.active() {
            let missing = shrinkage(&self.learner.iterate().get(user), self.learner.radius()).scale(self.lack);
            self.query.set(user, &(self.query.get(user) - missing));
        }
        Ok(weight)
    }

    fn tell(&mut self, observed: &PerUser) -> Result<()> {
        self.learner.tell(observed)
    }

    fn query(&self) -> &Profile {
        &self.query
    }

    fn iterate(&self) -> &Profile {
        self.learner.iterate()
    }

    fn active(&self) -> &[usize] {
        self.learner.active()
    }
}
