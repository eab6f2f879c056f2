//! What the frame loop and the base station may ask of a problem.

use crate::error::Result;
use crate::linalg::{Complex64, Matrix, PerUser, PowerLimit, Profile};
use crate::network::waterfill::best_response;
use crate::network::{Optimum, Receiver, Shape, Transmission, per_antenna};
use crate::progress::Progress;

/// What some covariances achieve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evaluation {
    /// The value of the objective.
    pub value: f64,
    /// The sum rate, in nats.
    pub rate: f64,
}

impl Evaluation {
    pub fn of_sum_rate(rate: f64) -> Self {
        Self { value: rate, rate }
    }
}

/// An objective on the networks of one frame, or on a sample of frames. Its methods may be called in any order.
///
/// With subbands, a user's matrix is [those of its subbands side by side](crate::linalg::blocks).
pub trait Problem: Send {
    fn shape(&self) -> &Shape;

    /// Goes on to another frame of a channel that moves.
    fn move_to(&mut self, entries: &[Complex64]) -> Result<()>;

    /// Drops what it keeps of earlier covariances, so that its next answers have the bits that a fresh problem would give.
    fn forget_updates(&mut self);

    /// Each cell's base station, for a method that is derived for the sum rate on the whole band. Other problems have none.
    fn receivers(&mut self) -> Vec<&mut Receiver> {
        Vec::new()
    }

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation>;

    /// The same while users take turns. This user is the next to change.
    fn evaluate_in_turn(&mut self, covariances: &Profile, _user: usize) -> Result<Evaluation> {
        self.evaluate(covariances)
    }

    /// Fills `observed` with the one number that each user is told, before any noise. By default that is the value.
    fn observe(&mut self, sent: &Transmission, observed: &mut PerUser) -> Result<Evaluation> {
        let evaluation = self.evaluate(sent.query)?;
        observed.fill(evaluation.value);
        Ok(evaluation)
    }

    /// What each of these users adds to the number that it observes. Under `feedback: individual` the user is told that.
    fn contributions(&mut self, covariances: &Profile, users: &[usize]) -> Result<(Evaluation, Vec<f64>)>;

    /// Each user's gradient of the number that it observes.
    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)>;

    /// One user's gradient, for users who take turns.
    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let (evaluation, mut gradients) = self.gradients(covariances)?;
        Ok((evaluation, gradients.swap_remove(user)))
    }

    /// Pairs (a, E), such that a user observes a constant plus a multiple of Σ a log det(I + E Q_k) in its own Q_k.
    /// There are none where it has no such form.
    fn effective_channels(&mut self, _covariances: &Profile, _user: usize) -> Result<Vec<(f64, Matrix)>> {
        Ok(Vec::new())
    }

    /// Each user's own rate under successive decoding. These rates add up to the sum rate. Unless the objective
    /// prefers some users, they are decoded in the given order.
    fn user_rates(&mut self, covariances: &Profile, strongest_first: &[usize]) -> Result<Vec<f64>>;

    /// The rate of each of these users, if a linear receiver decodes it against all others.
    fn individual_rates(&mut self, covariances: &Profile, users: &[usize]) -> Result<Vec<f64>>;

    /// Each user's water-filling on the one channel that would have its gradient. `value` is that of the covariances.
    fn responses(&self, _value: f64, gradients: &[Matrix], covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        gradients.iter().zip(covariances).map(|(gradient, own)| best_response(gradient, own)).collect()
    }

    /// An upper bound on what any other covariances within the limit gain.
    fn certificate(&self, limit: PowerLimit, gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64> {
        per_antenna::certificate(limit, gradients, covariances)
    }

    /// Where to start the search for the optimum, if not at uniform. With a `fixed_power`, it is that of energy efficiency.
    fn start(&self, _fixed_power: Option<f64>, _progress: Progress) -> Result<Option<Vec<Matrix>>> {
        Ok(None)
    }

    /// The maximum under the total power limit, with its certificate. A game has none.
    fn optimum(&mut self, _progress: Progress) -> Result<Option<Optimum>> {
        Ok(None)
    }

    /// What the players of a game could gain by leaving these covariances, each on its own. Only a game on a channel
    /// that stands still has this.
    fn nash_gap(&mut self, _covariances: &Profile, _progress: Progress) -> Result<Option<f64>> {
        Ok(None)
    }
}
