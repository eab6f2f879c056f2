//! Learners from the calling program: the trait that they implement, and the names that they go by.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use serde::de::DeserializeOwned;
use serde_json::{Map, Value};

use crate::error::{Result, bad, require};
use crate::input::suggestion;
use crate::linalg::Matrix;

/// Whatever goes wrong in a learner. `?` makes one of any error, and `.into()` of a text.
pub type Failure = Box<dyn std::error::Error + Send + Sync>;

/// A method that learns transmit covariances from one number a frame, and never sees the channel.
///
/// A frame is [`ask`](Self::ask), [`iterate`](Self::iterate), then [`tell`](Self::tell). An error or a panic in any
/// of them fails that run, and no other.
pub trait ScalarLearner {
    /// The covariances to transmit now, one per user. Each must be finite, Hermitian and positive semidefinite, with a
    /// trace of at most 1, all to within 1e-9.
    fn ask(&mut self) -> std::result::Result<Vec<Matrix>, Failure>;

    /// Takes the rate that the transmission got, in nats, with the manifest's `noise`.
    fn tell(&mut self, rate: f64) -> std::result::Result<(), Failure>;

    /// Takes each user's own rate, in place of [`tell`](Self::tell), under `feedback: individual`.
    fn tell_each(&mut self, rates: &[f64]) -> std::result::Result<(), Failure> {
        let _ = rates;
        Err("`feedback: individual` needs a learner that implements `tell_each`".into())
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
    frames: u64,
    seed: u64,
    options: &'a Map<String, Value>,
    asked_for: RefCell<BTreeSet<String>>,
}

impl<'a> Setup<'a> {
    pub(crate) fn new(antennas: &'a [usize], frames: u64, seed: u64, options: &'a Map<String, Value>) -> Self {
        Self { antennas, frames, seed, options, asked_for: RefCell::default() }
    }

    /// The options that the learner has asked for, and has not been given.
    pub(crate) fn left_out(&self) -> Vec<String> {
        self.asked_for.borrow().iter().filter(|key| !self.options.contains_key(*key)).cloned().collect()
    }

    /// The antenna count of each user.
    pub fn antennas(&self) -> &[usize] {
        self.antennas
    }

    /// The run's horizon T, for a step such as 1/√T.
    pub fn frames(&self) -> u64 {
        self.frames
    }

    /// For all of the learner's randomness. It depends on the manifest's seed and on the run's number alone.
    pub fn seed(&self) -> u64 {
        self.seed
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

type Build = dyn Fn(&Setup) -> std::result::Result<Box<dyn ScalarLearner>, Failure> + Send + Sync;

/// A [`ScalarLearner`] under a name, by which a manifest runs it as `{kind: custom, name: …}`.
#[derive(Clone)]
#[must_use]
pub struct CustomLearner {
    name: String,
    fingerprint: Option<String>,
    build: Arc<Build>,
}

impl CustomLearner {
    /// `build` is called for each run, on any thread, and once before any work to check each setting.
    pub fn new<L: ScalarLearner + 'static>(
        name: impl Into<String>,
        build: impl Fn(&Setup) -> std::result::Result<L, Failure> + Send + Sync + 'static,
    ) -> Self {
        let build: Arc<Build> = Arc::new(move |setup| Ok(Box::new(build(setup)?)));
        Self { name: name.into(), fingerprint: None, build }
    }

    /// Lets the learner's runs be stored and reused. Give a text that changes whenever its code does, such as
    /// `include_str!` of its source file. Without one, every run is computed afresh.
    pub fn fingerprint(self, fingerprint: impl Into<String>) -> Self {
        Self { fingerprint: Some(fingerprint.into()), ..self }
    }

    pub(crate) fn given_fingerprint(&self) -> Option<&str> {
        self.fingerprint.as_deref()
    }

    pub(crate) fn start(&self, setup: &Setup) -> std::result::Result<Box<dyn ScalarLearner>, Failure> {
        let learner = (self.build)(setup)?;
        let asked_for = setup.asked_for.borrow();
        match setup.options.keys().find(|key| !asked_for.contains(*key)) {
            Some(key) => Err(format!("options: unknown key `{key}`; {}", suggestion(key, asked_for.iter())).into()),
            None => Ok(learner),
        }
    }
}

impl std::fmt::Debug for CustomLearner {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("CustomLearner").field("name", &self.name).finish_non_exhaustive()
    }
}

/// The custom learners that a manifest or a claim may name.
#[derive(Clone, Debug, Default)]
pub(crate) struct Registry(Arc<BTreeMap<String, CustomLearner>>);

impl Registry {
    /// A learner replaces an earlier one of its name.
    pub fn add(&mut self, learner: CustomLearner) {
        Arc::make_mut(&mut self.0).insert(learner.name.clone(), learner);
    }

    pub fn get(&self, name: &str) -> Result<&CustomLearner> {
        require!(
            !self.0.is_empty(),
            "name: no learner `{name}` is registered; `kind: custom` is for a program that registers its own with \
             `Experiment::learner` or `Claim::learner`, or in Python with `learners=`"
        );
        self.0.get(name).ok_or_else(|| bad!("name: unknown learner `{name}`; {}", suggestion(name, self.0.keys())))
    }
}
