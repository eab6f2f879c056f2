//! The scalar learners behind an ask/tell interface, for someone else's simulator or radio.

use crate::algorithm::custom::interface::{Failure, ScalarLearner};
use crate::algorithm::transform::Transform;
use crate::algorithm::{Built, BuiltInLearner, Context, Kind, MethodKeys, Unit};
use crate::error::{Error, Result, bad, require};
use crate::feedback::Message;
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
    pub(super) transform: Transform,
    pub(super) unit: Unit,
    pub(super) delay: usize,
    /// So many frames must still end before the first rate can be due.
    pub(super) frames_until_due: usize,
}

impl Learner {
    pub(super) fn new(algorithm: &MethodKeys, context: &Context, unit: Unit) -> Result<Self> {
        let users = context.antennas.len();
        limits::check_users(&context.antennas)?;
        let own = context.only_user.unwrap_or(0);
        require!(own < users, "only_user is {own}; the users are 0 to {}", users - 1);
        limits::check_subbands(context.blocks.subbands, &context.antennas)?;
        algorithm.check(&context.antennas, context.blocks, context.frames)?;
        let delay = context.delay;
        require!(delay <= limits::DELAY, "delay is {delay}; allowed are 0 to {} frames", limits::DELAY);
        let one_nat = unit.one_nat();
        require!(
            one_nat.is_finite() && one_nat > 0.0,
            "unit is {one_nat:?}; the number that one nat is in your unit must be finite and above 0"
        );
        let kind = algorithm.kind();
        require!(
            kind != Kind::Iwf0 || context.power_limit.is_total(),
            "power_limit: the probes of `iwf0` put extra power on single antennas; use mxl0-auto or mxl0-robust"
        );
        let transform = context.transform(algorithm.config());
        match algorithm.config().build(context)? {
            Built::Learner(method) => {
                Ok(Self { kind, method, pending: None, transform, unit, delay, frames_until_due: delay })
            }
            Built::Method(_) => Err(no_learner(kind)),
        }
    }

    /// The covariances to transmit now, one per user. Asking again before [`Learner::tell`] or [`Learner::lost`] gives the same ones.
    ///
    /// MXL0+ needs R(Q_1) as its first offset, so its first answer is the uniform covariances, and its frame 1 follows.
    ///
    /// Once [`Learner::tell`] has overflowed, this repeats the last transmission.
    pub fn ask(&mut self) -> &[Matrix] {
        self.pending.get_or_insert_with(|| {
            if self.method.iterate().is_finite() {
                self.method.ask().expect("a built-in learner always has a query");
            }
            self.transform.covariances(self.method.transmission())
        })
    }

    /// Takes the rate that all users observed, in the learner's [unit](LearnerBuilder::unit), and updates.
    ///
    /// # Errors
    /// If nothing was asked, no rate is [due](LearnerBuilder::delay) yet, or the rate is not finite, which leave the learner as it was. Or if the update overflows,
    /// which is final: every later call fails too.
    pub fn tell(&mut self, rate: f64) -> Result<()> {
        self.tell_each(&vec![rate; self.method.iterate().layout.users()])
    }

    /// Like [`Learner::tell`], with each user's own observation.
    pub fn tell_each(&mut self, rates: &[f64]) -> Result<()> {
        let layout = &self.method.iterate().layout;
        require!(rates.len() == layout.users(), "{} rates were given for {} users", rates.len(), layout.users());
        let nats = |user: usize| rates[user] / self.unit.one_nat();
        require!((0..rates.len()).map(nats).all(f64::is_finite), "the rates are {rates:?}; they must be finite");
        require!(
            self.frames_until_due == 0,
            "with a delay of {0}, the first {0} frames have no rate to tell; end them with `lost()`, or in Python `tell(None)`",
            self.delay
        );
        self.end_frame(Some(&Message { rates: PerUser::from_fn(layout, nats), ..Message::new(layout) }))
    }

    /// Takes the place of [`Learner::tell`] for a rate that was lost, or that is not [due](LearnerBuilder::delay) yet.
    ///
    /// # Errors
    /// If nothing was asked, or the learner has overflowed.
    pub fn lost(&mut self) -> Result<()> {
        self.end_frame(None)
    }

    fn end_frame(&mut self, message: Option<&Message>) -> Result<()> {
        self.check_overflow()?;
        require!(self.pending.is_some(), "`tell` needs an `ask` before it");
        self.method.tell(message)?;
        self.pending = None;
        self.frames_until_due = self.frames_until_due.saturating_sub(1);
        self.check_overflow()
    }

    /// The current iterate Q_t, without the perturbation of a query.
    ///
    /// Once [`Learner::tell`] has overflowed there is no iterate, and this gives the last transmission.
    pub fn covariances(&self) -> Vec<Matrix> {
        let iterate = self.method.iterate();
        self.transform.covariances(if iterate.is_finite() { iterate } else { self.method.transmission() })
    }

    /// Whether IWF0 has been told, turn after turn, rates that no static channel gives in the learner's
    /// [unit](LearnerBuilder::unit). Then the unit is wrong, or the rates are noisy, or the channel moves.
    ///
    /// Once true, it stays true. False proves nothing: at a low SNR, rates in another unit are those of another channel.
    /// The other learners measure no channel, so for them it is always false.
    pub fn fits_no_channel(&self) -> bool {
        self.method.fits_no_channel()
    }

    pub(crate) fn check_overflow(&self) -> Result<()> {
        if self.method.iterate().is_finite() {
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
        self.check_overflow()?;
        Ok(Learner::ask(self).to_vec())
    }

    fn tell(&mut self, rate: f64) -> std::result::Result<(), Failure> {
        Ok(Learner::tell(self, rate)?)
    }

    fn tell_each(&mut self, rates: &[f64]) -> std::result::Result<(), Failure> {
        Ok(Learner::tell_each(self, rates)?)
    }

    fn handles_delay(&self, delay: usize) -> bool {
        self.delay == delay
    }

    fn lost(&mut self) -> std::result::Result<(), Failure> {
        Ok(Learner::lost(self)?)
    }

    fn iterate(&mut self) -> std::result::Result<Option<Vec<Matrix>>, Failure> {
        self.check_overflow()?;
        Ok(Some(self.covariances()))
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
