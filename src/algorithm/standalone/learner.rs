//! The scalar learners behind an ask/tell interface, for someone else's simulator or radio.

use crate::algorithm::custom::interface::{Failure, ScalarLearner};
use crate::algorithm::{Algorithm, Built, BuiltInLearner, Context, Kind, Unit};
use crate::error::{Error, Result, bad, require};
use crate::limits;
use crate::linalg::{Matrix, PerUser};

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
    pub(super) kind: Kind,
    pub(super) method: Box<dyn BuiltInLearner>,
    /// The covariances of the frame that awaits its observation.
    pub(super) pending: Option<Vec<Matrix>>,
    pub(super) unit: Unit,
}

impl Learner {
    pub(super) fn new(algorithm: &Algorithm, context: &Context, unit: Unit) -> Result<Self> {
        let users = context.antennas.len();
        limits::check_users(&context.antennas)?;
        let own = context.only_user.unwrap_or(0);
        require!(own < users, "only_user is {own}; the users are 0 to {}", users - 1);
        limits::check_subbands(context.blocks.subbands, &context.antennas)?;
        algorithm.check(&context.antennas, context.blocks, context.frames)?;
        let one_nat = unit.one_nat();
        require!(
            one_nat.is_finite() && one_nat > 0.0,
            "unit is {one_nat:?}; the number that one nat is in your unit must be finite and above 0"
        );
        let kind = algorithm.kind();
        match algorithm.config().build(context)? {
            Built::Learner(method) => Ok(Self { kind, method, pending: None, unit }),
            Built::FullFeedback(_) | Built::CustomLearner(_) => Err(no_learner(kind)),
        }
    }

    /// The covariances to transmit now, one per user. Asking again before [`Learner::tell`] gives the same ones.
    ///
    /// MXL0+ needs R(Q_1) as its first offset, so its first answer is the uniform covariances, and its frame 1 follows.
    ///
    /// Once [`Learner::tell`] has overflowed, this repeats the last transmission. [`Learner::try_ask`] fails instead.
    pub fn ask(&mut self) -> &[Matrix] {
        self.pending.get_or_insert_with(|| {
            if !self.method.needs_offset() && self.method.covariances().iterate.is_finite() {
                self.method.ask().expect("a built-in learner always has a query");
            }
            self.method.covariances().query.matrices()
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
        self.tell_each(&vec![rate; self.method.covariances().iterate.layout.users()])
    }

    /// Like [`Learner::tell`], with each user's own observation.
    pub fn tell_each(&mut self, rates: &[f64]) -> Result<()> {
        self.check_overflow()?;
        let layout = &self.method.covariances().iterate.layout;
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
        self.try_covariances().unwrap_or_else(|_| self.method.covariances().query.matrices())
    }

    /// Like [`Learner::covariances`].
    ///
    /// # Errors
    /// If the learner has overflowed.
    pub fn try_covariances(&self) -> Result<Vec<Matrix>> {
        self.check_overflow()?;
        Ok(self.method.covariances().iterate.matrices())
    }

    /// Whether IWF0 has been told, turn after turn, rates that no static channel gives in the learner's
    /// [unit](LearnerBuilder::unit). Then the unit is wrong, or the rates are noisy, or the channel moves.
    ///
    /// Once true, it stays true. False proves nothing: at a low SNR, rates in another unit are those of another channel.
    /// The other learners measure no channel, so for them it is always false.
    pub fn fits_no_channel(&self) -> bool {
        self.method.fits_no_channel()
    }

    fn check_overflow(&self) -> Result<()> {
        if self.method.covariances().iterate.is_finite() {
            return Ok(());
        }
        Err(Error::numerical(
            "the scores overflowed in `tell`, and the learner cannot go on; the rate is far too large, or the step for \
             the radius",
        ))
    }
}

/// With this, a custom learner can start from a built-in one.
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

pub(super) fn no_learner(kind: Kind) -> Error {
    bad!("kind: `{kind}` is no built-in learner from one number a frame; it runs in a manifest")
}
