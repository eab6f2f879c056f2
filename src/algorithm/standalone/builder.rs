//! The typed way to start a [`Learner`].

use super::learner::Learner;
use super::seeding::seeded;
use super::unit::Unit;
use crate::algorithm::adaptive::auto::AutoConfig;
use crate::algorithm::adaptive::iwf0::Iwf0Config;
use crate::algorithm::adaptive::robust::RobustConfig;
use crate::algorithm::adaptive::sign_gradient::SignGradientConfig;
use crate::algorithm::adaptive::track::TrackConfig;
use crate::algorithm::{Activation, Context, MethodKeys, Mxl0Config, Observation, Offset, Schedule};
use crate::error::{Result, require};
use crate::linalg::PowerLimit;
use crate::seed::Seed;

/// Chooses who learns and with which seed; one of its last methods picks the algorithm.
#[derive(Clone, Debug)]
#[must_use]
pub struct LearnerBuilder {
    context: Context,
    seed: Option<u64>,
    circuit_power: Option<Vec<f64>>,
    activation: Activation,
    unit: Unit,
}

impl Learner {
    /// Starts a learner for users with these antenna counts.
    pub fn builder(tx_antennas: &[usize]) -> LearnerBuilder {
        LearnerBuilder {
            context: Context::new(tx_antennas.to_vec(), 1, Seed::default()),
            seed: None,
            circuit_power: None,
            activation: Activation::All,
            unit: Unit::Nats,
        }
    }
}

impl LearnerBuilder {
    /// The seed of the random directions, which gives the draws of run 0 of a manifest with that seed. By default each
    /// learner has a fresh one.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = Some(seed);
        self
    }

    /// The unit of the rates that [`Learner::tell`] is given: [`Unit::Nats`] by default, [`Unit::Bits`], or the number
    /// that one nat is in your unit. The learner converts each rate to nats, so steps keep their meaning.
    pub fn unit(mut self, unit: impl Into<Unit>) -> Self {
        self.unit = unit.into();
        self
    }

    /// The frames by which rates come late; none by default. Each [`Learner::tell`] is then about the frame that was asked
    /// so many frames before the latest, and the first so many frames end with [`Learner::lost`].
    pub fn delay(mut self, frames: usize) -> Self {
        self.context.delay = frames;
        self
    }

    /// Who updates in a frame; everyone by default. This turns MXL0+ into AMXL0+ or UCD-MXL0+.
    pub fn activation(mut self, activation: Activation) -> Self {
        self.activation = activation;
        self
    }

    /// Gives each user a covariance for each of so many subbands; 1 by default. A user's matrix then has them side by side,
    /// as in [`Ensemble::in_subbands`](crate::Ensemble::in_subbands). The learner is told the mean rate over the band.
    pub fn subbands(mut self, subbands: usize) -> Self {
        self.context.blocks.subbands = subbands;
        self
    }

    /// Lets users spend less than their full power, as an objective such as energy efficiency needs.
    pub fn saves_power(mut self, saves_power: bool) -> Self {
        self.context.blocks.saves_power = saves_power;
        self
    }

    /// Lets users save power, and gives their circuit powers as shares of their full power, cycled over the users. The
    /// paper's learners then seek energy efficiency in Charnes and Cooper's variables, as they do in a manifest.
    pub fn circuit_power(mut self, circuit_power: &[f64]) -> Self {
        self.circuit_power = Some(circuit_power.to_vec());
        self
    }

    /// With a limit for each antenna, the learner scales its covariances into that limit. IWF0 refuses it.
    pub fn power_limit(mut self, power_limit: PowerLimit) -> Self {
        self.context.power_limit = power_limit;
        self
    }

    /// Runs one user alone, as its own device would. K such learners with one seed behave exactly as one learner
    /// for all K users does. They need that one seed if the activation draws the active users together, and for
    /// [`LearnerBuilder::track`].
    pub fn only_user(mut self, user: usize) -> Self {
        self.context.only_user = Some(user);
        self
    }

    /// MXL0, the paper's Algorithm 1: Y_k += γ_t (d_k/δ_t) R(Q̂_t) Z_k.
    ///
    /// # Errors
    /// If a setting is out of range. The radius δ_t must be below 1/√(M(M − 1)) for every user.
    pub fn mxl0(self, step: impl Into<Schedule>, radius: impl Into<Schedule>) -> Result<Learner> {
        let config = Mxl0Config::new(step.into(), radius.into(), Offset::Zero);
        let algorithm = MethodKeys::Mxl0(Mxl0Config { activation: self.activation.clone(), ..config });
        self.build(&algorithm)
    }

    /// MXL0+, Algorithms 2 and 3: MXL0 with the previous observation subtracted from the current one.
    ///
    /// # Errors
    /// As for [`LearnerBuilder::mxl0`].
    pub fn mxl0_plus(self, step: impl Into<Schedule>, radius: impl Into<Schedule>) -> Result<Learner> {
        let config = Mxl0Config::new(step.into(), radius.into(), Offset::Previous);
        let algorithm = MethodKeys::Mxl0Plus(Mxl0Config { activation: self.activation.clone(), ..config });
        self.build(&algorithm)
    }

    /// MXL0-auto, which adapts its own step and radius. It is not from the paper, and has no convergence proof.
    ///
    /// Its first eight frames transmit the uniform covariances, to learn how noisy the observations are.
    ///
    /// # Errors
    /// If the antenna counts or the activation are out of range.
    pub fn auto(self) -> Result<Learner> {
        let config = AutoConfig { observation: Observation::default(), activation: self.activation.clone() };
        self.build(&MethodKeys::Mxl0Auto(config))
    }

    /// IWF0, which water-fills from exact rates in the fewest frames. It is not from the paper.
    ///
    /// Users take turns of M² + 1 frames, so all must count frames from the same start. It reads the channel from the
    /// rates, so their [unit](LearnerBuilder::unit) must be right; see [`Learner::fits_no_channel`].
    ///
    /// # Errors
    /// If the antenna counts are out of range, or an activation was given.
    pub fn iwf0(self) -> Result<Learner> {
        self.on_its_own_clock(&MethodKeys::Iwf0(Iwf0Config::default()))
    }

    /// MXL0-robust, for fading, noise and rounding. It is not from the paper, and has no convergence proof.
    ///
    /// All users must count frames from the same start.
    ///
    /// # Errors
    /// As for [`LearnerBuilder::iwf0`].
    pub fn robust(self) -> Result<Learner> {
        self.on_its_own_clock(&MethodKeys::Mxl0Robust(RobustConfig::default()))
    }

    /// MXL0-track, which remembers every rate and follows a channel that moves slowly. It is not from the paper, and has no
    /// convergence proof.
    ///
    /// Users who are told the same number learn together. A user who [runs alone](LearnerBuilder::only_user) works out what
    /// all others do, so all need the same seed, and must be told the same rates from the same first frame.
    ///
    /// # Errors
    /// As for [`LearnerBuilder::iwf0`], or if a user's covariances have more than 1024 entries.
    pub fn track(self) -> Result<Learner> {
        self.on_its_own_clock(&MethodKeys::Mxl0Track(TrackConfig::default()))
    }

    /// The classical tracker from one bit, which moves by `step` towards the better of two opposite perturbations.
    ///
    /// # Errors
    /// As for [`LearnerBuilder::iwf0`], or if a setting is out of range. The radius must be below 1.
    pub fn sign_gradient(self, step: impl Into<Schedule>, radius: impl Into<Schedule>) -> Result<Learner> {
        let [step, radius] = [step.into(), radius.into()].map(|schedule: Schedule| Some(schedule.into()));
        self.on_its_own_clock(&MethodKeys::SignGradient(SignGradientConfig { step, radius, ..Default::default() }))
    }

    fn build(self, algorithm: &MethodKeys) -> Result<Learner> {
        let context = match &self.circuit_power {
            Some(circuit_power) => self.context.with_circuit_power(circuit_power)?,
            None => self.context,
        };
        Learner::new(algorithm, &seeded(context, self.seed, algorithm)?, self.unit)
    }

    fn on_its_own_clock(self, algorithm: &MethodKeys) -> Result<Learner> {
        let kind = algorithm.kind();
        require!(self.activation == Activation::All, "{kind} decides itself who acts when, and takes no activation");
        self.build(algorithm)
    }
}
