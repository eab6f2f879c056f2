//! The scalar learners behind an ask/tell interface, for someone else's simulator or radio.

use super::saved::{BuiltIn, Saved};
use crate::algorithm::adaptive::auto::Auto;
use crate::algorithm::adaptive::iwf0::Iwf0;
use crate::algorithm::adaptive::robust::Robust;
use crate::algorithm::custom::registry::{Failure, ScalarLearner};
use crate::algorithm::explorer::Team;
use crate::algorithm::paper::mxl0::{Mxl0, Offset, Rule};
use crate::algorithm::{Activation, Schedule, Unit};
use crate::error::{Error, Result, require};
use crate::limits;
use crate::linalg::Matrix;
use crate::linalg::per_user::PerUser;
use crate::seed::Seed;

/// Learns transmit covariances from one number a frame. It knows the antenna counts and never sees a channel.
///
/// ```
/// use mxl::{Complex64, Learner, Matrix, Network};
///
/// let gain = Matrix::from_row_slice(1, 2, &[Complex64::new(1.0, 0.0), Complex64::new(0.0, 1.0)]);
/// let network = Network::new(vec![gain])?;
///
/// let mut learner = Learner::builder(&[2]).seed(1).mxl0_plus(0.01, 0.05)?;
/// for _ in 0..5000 {
///     let rate = network.sum_rate(learner.ask())?;
///     learner.tell(rate)?;
/// }
/// assert!(network.sum_rate(&learner.covariances())? > 0.99 * network.optimum()?.rate);
/// # Ok::<(), mxl::Error>(())
/// ```
#[derive(Clone)]
pub struct Learner {
    method: BuiltIn,
    /// The covariances of the frame that awaits its observation.
    pending: Option<Vec<Matrix>>,
    unit: Unit,
}

/// Chooses who learns and with which seed; one of its last methods picks the algorithm.
#[derive(Clone, Debug)]
#[must_use]
pub struct LearnerBuilder {
    team: Team,
    unit: Unit,
}

impl Learner {
    /// Starts a learner for users with these antenna counts.
    pub fn builder(tx_antennas: &[usize]) -> LearnerBuilder {
        LearnerBuilder { team: Team::new(tx_antennas.to_vec(), Activation::All, Seed::default()), unit: Unit::Nats }
    }

    /// The covariances to transmit now, one per user. Asking again before [`Learner::tell`] gives the same ones.
    ///
    /// MXL0+ needs R(Q_1) as its first offset, so its first answer is the uniform profile, and its frame 1 follows.
    ///
    /// Once [`Learner::tell`] has overflowed, this repeats the last transmission. [`Learner::try_ask`] fails instead.
    pub fn ask(&mut self) -> &[Matrix] {
        self.pending.get_or_insert_with(|| {
            if !self.method.needs_offset() && self.method.iterate().is_finite() {
                self.method.ask().expect("a built-in learner always has a query");
            }
            self.method.query().matrices()
        })
    }

    /// Like [`Learner::ask`].
    ///
    /// # Errors
    /// If the learner has overflowed.
    pub fn try_ask(&mut self) -> Result<&[Matrix]> {
        self.check_overflow()?;
        Ok(self.ask())
    }

    /// Takes the rate that all users observed, in the learner's [unit](LearnerBuilder::unit), and updates.
    ///
    /// # Errors
    /// If nothing was asked or the rate is not finite, which leave the learner as it was. Or if the update overflows,
    /// which is final: every later call fails too.
    pub fn tell(&mut self, rate: f64) -> Result<()> {
        self.tell_each(&vec![rate; self.method.iterate().layout.users()])
    }

    /// Like [`Learner::tell`], with each user's own observation.
    pub fn tell_each(&mut self, rates: &[f64]) -> Result<()> {
        self.check_overflow()?;
        let layout = &self.method.iterate().layout;
        require!(self.pending.is_some(), "`tell` needs an `ask` before it");
        require!(rates.len() == layout.users(), "{} rates were given for {} users", rates.len(), layout.users());
        let nats = |user: usize| rates[user] / self.unit.one_nat();
        require!((0..rates.len()).map(nats).all(f64::is_finite), "the rates are {rates:?}; they must be finite");
        let observed = PerUser::from_fn(layout, nats);
        self.method.tell(&observed)?;
        self.pending = None;
        self.check_overflow()
    }

    /// The current iterate Q_t, without the perturbation of a query.
    ///
    /// Once [`Learner::tell`] has overflowed there is no iterate, and this gives the last transmission.
    /// [`Learner::try_covariances`] fails instead.
    pub fn covariances(&self) -> Vec<Matrix> {
        self.try_covariances().unwrap_or_else(|_| self.method.query().matrices())
    }

    /// Like [`Learner::covariances`].
    ///
    /// # Errors
    /// If the learner has overflowed.
    pub fn try_covariances(&self) -> Result<Vec<Matrix>> {
        self.check_overflow()?;
        Ok(self.method.iterate().matrices())
    }

    /// Whether IWF0 has been told, turn after turn, rates that no static channel gives in the learner's
    /// [unit](LearnerBuilder::unit). Then the unit is wrong, or the rates are noisy, or the channel moves.
    ///
    /// Once true, it stays true. False proves nothing: at a low SNR, rates in another unit are those of another channel.
    /// The other learners measure no channel, so for them it is always false.
    pub fn fits_no_channel(&self) -> bool {
        matches!(&self.method, BuiltIn::Iwf0(learner) if learner.fits_no_channel())
    }

    fn check_overflow(&self) -> Result<()> {
        if self.method.iterate().is_finite() {
            return Ok(());
        }
        Err(Error::numerical(
            "the scores overflowed in `tell`, and the learner cannot go on; the rate is far too large, or the step for \
             the radius",
        ))
    }

    /// The whole state.
    pub(crate) fn save(&self) -> Vec<u8> {
        Saved(self.method.clone(), self.pending.is_some(), self.unit).to_bytes()
    }

    pub(crate) fn restore(bytes: &[u8]) -> Result<Self> {
        let Saved(method, is_pending, unit) = Saved::from_bytes(bytes)?;
        Ok(Self { pending: is_pending.then(|| method.query().matrices()), method, unit })
    }
}

/// So that a custom learner can start from a built-in one.
impl ScalarLearner for Learner {
    fn ask(&mut self) -> std::result::Result<Vec<Matrix>, Failure> {
        Ok(self.try_ask()?.to_vec())
    }

    fn tell(&mut self, rate: f64) -> std::result::Result<(), Failure> {
        Ok(Learner::tell(self, rate)?)
    }

    fn tell_each(&mut self, rates: &[f64]) -> std::result::Result<(), Failure> {
        Ok(Learner::tell_each(self, rates)?)
    }

    fn iterate(&mut self) -> std::result::Result<Option<Vec<Matrix>>, Failure> {
        Ok(Some(self.try_covariances()?))
    }
}

impl std::fmt::Debug for Learner {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Learner").field("covariances", &self.covariances()).finish_non_exhaustive()
    }
}

impl LearnerBuilder {
    /// The seed of the random directions; 0 by default. It gives the draws of run 0 of a manifest with that seed.
    pub fn seed(mut self, seed: u64) -> Self {
        self.team.seed = Seed::new(seed, 0);
        self
    }

    /// The unit of the rates that [`Learner::tell`] is given: [`Unit::Nats`] by default, [`Unit::Bits`], or the number
    /// that one nat is in your unit. The learner converts each rate to nats, so steps keep their meaning.
    pub fn unit(mut self, unit: impl Into<Unit>) -> Self {
        self.unit = unit.into();
        self
    }

    /// Who updates in a frame; everyone by default. This turns MXL0+ into AMXL0+ or UCD-MXL0+.
    pub fn activation(mut self, activation: Activation) -> Self {
        self.team.activation = activation;
        self
    }

    /// Runs one user alone, as its own device would. K such learners with one seed behave exactly as one learner
    /// for all K users does.
    pub fn only_user(mut self, user: usize) -> Self {
        self.team.only_user = Some(user);
        self
    }

    /// MXL0, the paper's Algorithm 1: Y_k += γ_t (d_k/δ_t) R(Q̂_t) Z_k.
    ///
    /// # Errors
    /// If a setting is out of range. The radius δ_t must be below 1/√(M(M − 1)) for every user.
    pub fn mxl0(self, step: impl Into<Schedule>, radius: impl Into<Schedule>) -> Result<Learner> {
        self.spsa(Rule { step: step.into(), radius: radius.into(), offset: Offset::Zero })
    }

    /// MXL0+, Algorithms 2 and 3: MXL0 with the previous observation subtracted from the current one.
    ///
    /// # Errors
    /// As for [`LearnerBuilder::mxl0`].
    pub fn mxl0_plus(self, step: impl Into<Schedule>, radius: impl Into<Schedule>) -> Result<Learner> {
        self.spsa(Rule { step: step.into(), radius: radius.into(), offset: Offset::Previous })
    }

    /// MXL0-auto, which adapts its own step and radius. It is not from the paper, and has no convergence proof.
    ///
    /// Its first eight frames transmit the uniform profile, to learn how noisy the observations are.
    ///
    /// # Errors
    /// If the antenna counts or the activation are out of range.
    pub fn auto(self) -> Result<Learner> {
        self.check_team()?;
        self.start(BuiltIn::Auto(Auto::new(&self.team).into()))
    }

    /// IWF0, which water-fills from exact rates in the fewest frames. It is not from the paper.
    ///
    /// Users take turns of M² + 1 frames, so all must count frames from the same start. It reads the channel from the
    /// rates, so their [unit](LearnerBuilder::unit) must be right; see [`Learner::fits_no_channel`].
    ///
    /// # Errors
    /// If the antenna counts are out of range, or an activation was given.
    pub fn iwf0(self) -> Result<Learner> {
        self.check_own_clock("iwf0")?;
        self.start(BuiltIn::Iwf0(Iwf0::new(&self.team).into()))
    }

    /// MXL0-robust, for fading, noise and rounding. It is not from the paper, and has no convergence proof.
    ///
    /// All users must count frames from the same start.
    ///
    /// # Errors
    /// As for [`LearnerBuilder::iwf0`].
    pub fn robust(self) -> Result<Learner> {
        self.check_own_clock("mxl0-robust")?;
        self.start(BuiltIn::Robust(Robust::new(&self.team).into()))
    }

    fn check_own_clock(&self, kind: &str) -> Result<()> {
        require!(
            self.team.activation == Activation::All,
            "{kind} decides itself who acts when, and takes no activation"
        );
        self.check_team()
    }

    pub(crate) fn spsa(self, rule: Rule) -> Result<Learner> {
        self.check_team()?;
        rule.check(&self.team.antennas)?;
        self.start(BuiltIn::Spsa(Mxl0::new(rule, &self.team).into()))
    }

    fn start(&self, method: BuiltIn) -> Result<Learner> {
        let one_nat = self.unit.one_nat();
        require!(
            one_nat.is_finite() && one_nat > 0.0,
            "unit is {one_nat:?}; the number that one nat is in your unit must be finite and above 0"
        );
        Ok(Learner { method, pending: None, unit: self.unit })
    }

    fn check_team(&self) -> Result<()> {
        limits::check_users(&self.team.antennas)?;
        let users = self.team.antennas.len();
        let own = self.team.only_user.unwrap_or(0);
        require!(own < users, "only_user is {own}; the users are 0 to {}", users - 1);
        self.team.activation.check(users)
    }
}
