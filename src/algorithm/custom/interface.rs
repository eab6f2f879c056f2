//! The trait that a custom learner implements, and what the learner is built from.

use std::cell::RefCell;
use std::collections::BTreeSet;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use super::feedback::{Feedback, Gains};
use crate::error::{Result, bad};
use crate::input::suggestion;
use crate::linalg::{Matrix, PowerLimit};

/// Whatever goes wrong in a learner. `?` makes one of any error, and `.into()` of a text.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A method that learns transmit covariances, by default from one number a frame.
///
/// A frame is [`ask`](Self::ask), [`iterate`](Self::iterate), and then the one of the four `tell` methods that the
/// manifest's `feedback` names. An error or a panic in any of them fails that run, and no other. On a link with a delay,
/// a transmission is held until its feedback arrives. If that is lost, `ask` is called again without a `tell`. A learner that
/// [handles the delay](Self::handles_delay) is asked in every frame.
pub trait ScalarLearner {
    /// The covariances to transmit now, one per user. Each must be finite, Hermitian and positive semidefinite, with a
    /// trace of at most 1, all to within 1e-9. With [subbands](Setup::subbands), a user's matrix has the covariances of its
    /// subbands side by side, and it is the mean of their traces that is at most 1.
    fn ask(&mut self) -> std::result::Result<Vec<Matrix>, Failure>;

    /// Takes the rate that the transmission got, in nats, with the manifest's `noise`. If the manifest has an
    /// `objective`, this is its value.
    fn tell(&mut self, rate: f64) -> std::result::Result<(), Failure> {
        let _ = rate;
        Err("it does not implement `tell`; give its entry the `feedback` that it takes".into())
    }

    /// Takes each user's own rate, in place of [`tell`](Self::tell), under `feedback: individual`. With
    /// [cells](Setup::serving) it is always called, and by default each user's number is the rate of its own cell.
    fn tell_each(&mut self, rates: &[f64]) -> std::result::Result<(), Failure> {
        let _ = rates;
        Err("`feedback: individual` and `cells` need a learner that implements `tell_each`".into())
    }

    /// Takes each user's gradient at what was transmitted, under `feedback: gradient`. A gradient has the shape of that
    /// user's covariance.
    fn tell_gradients(&mut self, gradients: &[Matrix]) -> std::result::Result<(), Failure> {
        let _ = gradients;
        Err("`feedback: gradient` needs a learner that implements `tell_gradients`".into())
    }

    /// Takes the gains of the frame, under `feedback: channel`.
    fn tell_channel(&mut self, gains: Gains) -> std::result::Result<(), Failure> {
        let _ = gains;
        Err("`feedback: channel` needs a learner that implements `tell_channel`".into())
    }

    /// Whether it goes on transmitting while it waits so many frames. It is then asked in every frame, and what it is told
    /// is about the frame that was asked `delay` frames before the latest.
    fn handles_delay(&self, delay: usize) -> bool {
        let _ = delay;
        false
    }

    /// For a learner that handles the delay, this ends a frame whose feedback is lost, or is not due yet.
    fn lost(&mut self) -> std::result::Result<(), Failure> {
        Ok(())
    }

    /// It is called after the last frame. An error here still fails the run.
    fn finish(&mut self) -> std::result::Result<(), Failure> {
        Ok(())
    }

    /// The learner's best guess without its perturbation, which the measures `last` and `average` judge. It is held to
    /// the same conditions as a transmission. By default it is the latest transmission.
    fn iterate(&mut self) -> std::result::Result<Option<Vec<Matrix>>, Failure> {
        Ok(None)
    }
}

/// What a custom learner is built from, for each run.
#[derive(Debug)]
pub struct Setup<'a> {
    antennas: &'a [usize],
    pub(super) subbands: usize,
    pub(super) serving: Option<&'a [usize]>,
    pub(super) feedback: Feedback,
    pub(super) delay: usize,
    pub(super) saves_power: bool,
    pub(super) power_limit: PowerLimit,
    frames: u64,
    seed: u64,
    options: &'a Map<String, Value>,
    asked_for: RefCell<BTreeSet<String>>,
}

impl<'a> Setup<'a> {
    pub(crate) fn new(antennas: &'a [usize], frames: u64, seed: u64, options: &'a Map<String, Value>) -> Self {
        Self {
            antennas,
            subbands: 1,
            serving: None,
            feedback: Feedback::Sum,
            delay: 0,
            saves_power: false,
            power_limit: PowerLimit::Total,
            frames,
            seed,
            options,
            asked_for: RefCell::default(),
        }
    }

    /// The options that the learner has asked for, and has not been given.
    pub(crate) fn left_out(&self) -> Vec<String> {
        self.asked_for.borrow().iter().filter(|key| !self.options.contains_key(*key)).cloned().collect()
    }

    /// Refuses an option that the learner has not asked for.
    pub(crate) fn check_unused(&self) -> std::result::Result<(), Failure> {
        let asked_for = self.asked_for.borrow();
        match self.options.keys().find(|key| !asked_for.contains(*key)) {
            Some(key) => Err(format!("options: unknown key `{key}`; {}", suggestion(key, asked_for.iter())).into()),
            None => Ok(()),
        }
    }

    /// The antenna count of each user.
    pub fn antennas(&self) -> &[usize] {
        self.antennas
    }

    /// The number of covariances that each user has. It is above 1 only for a learner that
    /// [handles subbands](crate::CustomLearner::handles_subbands).
    pub fn subbands(&self) -> usize {
        self.subbands
    }

    /// The cell of each user, if there are several cells.
    pub fn serving(&self) -> Option<&[usize]> {
        self.serving
    }

    /// What the learner will be told.
    pub fn feedback(&self) -> Feedback {
        self.feedback
    }

    /// The delay of the link, in frames.
    pub fn delay(&self) -> usize {
        self.delay
    }

    /// Whether a user may gain by spending less than its full power, as under energy efficiency.
    pub fn saves_power(&self) -> bool {
        self.saves_power
    }

    /// A learner need not heed a limit for each antenna, since its covariances are scaled into that limit.
    pub fn power_limit(&self) -> PowerLimit {
        self.power_limit
    }

    /// The run's horizon T, for a step such as 1/√T.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// The seed for all of the learner's randomness. It depends on the manifest's seed and on the run's number alone.
    pub fn seed(&self) -> u64 {
        self.seed
    }

    /// The seed in 32 bits, which is all that many generators take, and which a double holds exactly.
    #[doc(hidden)]
    pub fn short_seed(&self) -> u64 {
        self.seed >> 32
    }

    /// The keys under the manifest's `options`.
    pub fn option_keys(&self) -> impl Iterator<Item = &str> {
        self.options.keys().map(String::as_str)
    }

    /// The value of a key under the manifest's `options`, if it has one.
    ///
    /// A key that the learner never asks for is refused as a typing mistake.
    ///
    /// # Errors
    /// If the value is not a `T`.
    pub fn option<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        self.asked_for.borrow_mut().insert(key.to_owned());
        let Some(value) = self.options.get(key).filter(|value| !value.is_null()) else { return Ok(None) };
        // YAML takes 1e4 for a fraction.
        let whole = value.as_f64().filter(|number| number.fract() == 0.0 && number.abs() < 9e15);
        let read = T::deserialize(value)
            .or_else(|error| whole.and_then(|whole| T::deserialize(&Value::from(whole as i64)).ok()).ok_or(error));
        read.map(Some).map_err(|error| bad!("options.{key}: {error}"))
    }
}
