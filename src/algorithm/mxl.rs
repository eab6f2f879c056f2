//! Matrix exponential learning with gradient feedback: Y_k += γ_t ∇_k R(Q_t), Q = Λ(Y).

use super::{Method, Schedule, Sent, matrix_feedback};
use crate::error::Result;
use crate::linalg::exponential::Exponential;
use crate::linalg::hermitian::{gaussian_hermitian, traceless};
use crate::linalg::profile::Profile;
use crate::network::Network;
use crate::network::factored::Factored;
use crate::seed::{Seed, Stream};

pub struct Mxl {
    step: Schedule,
    /// The standard deviation of each entry of the Hermitian noise on a gradient.
    noise: f64,
    frame: u64,
    scalars: u64,
    streams: Vec<Stream>,
    factored: Factored,
    exponential: Exponential,
    scores: Profile,
    gradients: Profile,
    iterate: Profile,
}

impl Mxl {
    pub fn new(network: &Network, step: Schedule, noise: f64, seed: Seed) -> Self {
        let layout = network.layout();
        Self {
            step,
            noise,
            frame: 0,
            scalars: matrix_feedback(network, 0..layout.users()),
            streams: (0..layout.users()).map(|user| seed.stream("gradient noise", user)).collect(),
            factored: Factored::new(network),
            exponential: Exponential::new(layout),
            scores: Profile::zeros(layout),
            gradients: Profile::zeros(layout),
            iterate: Profile::uniform(layout),
        }
    }
}

impl Method for Mxl {
    fn transmit(&mut self) -> Result<Sent> {
        self.frame += 1;
        let rate = self.factored.evaluate(&self.iterate)?;
        Ok(Sent { rate, weight: self.step.at(self.frame), scalars: self.scalars })
    }

    fn update(&mut self) -> Result<()> {
        for (user, stream) in self.streams.iter_mut().enumerate() {
            let mut gradient = self.factored.gradient(user);
            if self.noise > 0.0 {
                gradient += gaussian_hermitian(gradient.nrows(), stream).scale(self.noise);
            }
            // Λ ignores multiples of I, which would otherwise pile up and cost precision.
            self.gradients.set(user, &traceless(&gradient));
        }
        self.scores.add_scaled(self.step.at(self.frame), &self.gradients);
        self.exponential.apply(&self.scores, &mut self.iterate);
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
