//! What the frame loop and the methods may ask of a problem.

use crate::error::Result;
use crate::linalg::{Matrix, PerUser, Profile};
use crate::network::{Optimum, Receiver, Transmission};
use crate::progress::Progress;

/// What some covariances achieve.
#[derive(Clone, Copy, Debug, Default)]
pub struct Evaluation {
    /// The value of the objective.
    pub value: f64,
    /// The sum rate, in nats.
    pub rate: f64,
}

/// An objective on the networks of one frame, or on a sample of frames. Its methods may be called in any order.
pub trait Problem: Send {
    /// The base station, which has the channel.
    fn receiver(&mut self) -> &mut Receiver;

    fn evaluate(&mut self, covariances: &Profile) -> Result<Evaluation>;

    /// Fills `observed` with the one number that each user is told, before any noise. By default that is the value.
    fn observe(&mut self, sent: &Transmission, observed: &mut PerUser) -> Result<Evaluation> {
        let evaluation = self.evaluate(sent.query)?;
        observed.fill(evaluation.value);
        Ok(evaluation)
    }

    /// What each user adds to the value. Under `feedback: individual` the user is told that.
    fn contributions(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<f64>)>;

    /// Each user's gradient of the value.
    fn gradients(&mut self, covariances: &Profile) -> Result<(Evaluation, Vec<Matrix>)>;

    /// One user's gradient, for users who take turns.
    fn user_gradient(&mut self, covariances: &Profile, user: usize) -> Result<(Evaluation, Matrix)> {
        let (evaluation, mut gradients) = self.gradients(covariances)?;
        Ok((evaluation, gradients.swap_remove(user)))
    }

    /// Pairs (a, E), such that the value is a constant plus a multiple of Σ a log det(I + E Q_k) in this user's Q_k.
    fn effective_channels(&mut self, covariances: &Profile, user: usize) -> Result<Vec<(f64, Matrix)>>;

    /// The order in which the base station decodes the users. By default the strongest is first.
    fn decoding_order(&mut self) -> Result<Vec<usize>> {
        Ok(self.receiver().networks()?.strongest_first())
    }

    /// Each user's own rate under successive decoding. These rates add up to the sum rate.
    fn user_rates(&mut self, covariances: &Profile) -> Result<Vec<f64>> {
        let order = self.decoding_order()?;
        self.receiver().successive_rates(covariances, &order)
    }

    /// The reference against which gaps are measured, with its certificate. A game has none.
    fn optimum(&mut self, progress: Progress) -> Result<Option<Optimum>>;
}
