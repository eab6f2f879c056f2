//! From a method's own variables to the covariances that are transmitted.
//!
//! For energy efficiency, a learner may keep X = (1 + c) Q/(c + tr Q) in place of Q, where c is its circuit power (Charnes and
//! Cooper, 1962). And under a limit for each antenna, a method that knows only the total limit has its covariances scaled.

use serde::{Deserialize, Serialize};

use super::method::{Method, Request};
use crate::error::Result;
use crate::feedback::{DelayLine, Message, Need};
use crate::linalg::blocks::mean_trace;
use crate::linalg::power_limit::AntennaScaling;
use crate::linalg::{Blocks, Layout, Matrix, PowerLimit, Profile};

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Transform {
    /// One for each user, if the method works in Charnes and Cooper's variables.
    pub circuit_powers: Vec<f64>,
    /// The limit that the method does not keep by itself.
    pub power_limit: PowerLimit,
}

impl Transform {
    pub fn covariances(&self, own: &Profile) -> Vec<Matrix> {
        (0..own.layout.users()).map(|user| self.covariance(own, user)).collect()
    }

    fn covariance(&self, own: &Profile, user: usize) -> Matrix {
        let mut covariance = own.get(user);
        if let Some(&circuit_power) = self.circuit_powers.get(user).filter(|&&power| power > 0.0) {
            let unspent = (1.0 - mean_trace(&covariance)).max(0.0);
            covariance.scale_mut(circuit_power / (circuit_power + unspent));
        }
        match self.power_limit {
            PowerLimit::Total => covariance,
            PowerLimit::PerAntenna => AntennaScaling::new(covariance, own.layout.blocks.saves_power).scaled(),
        }
    }

    fn apply(&self, own: &Profile, sent: &mut Profile) {
        (0..own.layout.users()).for_each(|user| sent.set(user, &self.covariance(own, user)));
    }

    pub fn around(self, method: Box<dyn Method>, delay: usize) -> Box<dyn Method> {
        if self.circuit_powers.is_empty() && self.power_limit.is_total() {
            return method;
        }
        let own = &method.iterate().layout;
        let layout = Layout::with_blocks(&own.antennas(), Blocks::at_full_power(own.blocks.subbands));
        let [iterate, query] = [(); 2].map(|()| Profile::uniform(&layout));
        Box::new(Transformed {
            method,
            transform: self,
            iterate,
            query,
            measured_at: None,
            in_flight: DelayLine::new(delay),
        })
    }
}

struct Transformed {
    method: Box<dyn Method>,
    transform: Transform,
    iterate: Profile,
    query: Profile,
    /// The method's own transmission, in a frame that asks for gradients.
    measured_at: Option<Profile>,
    in_flight: DelayLine<Option<Profile>>,
}

impl Method for Transformed {
    fn needs_offset(&self) -> bool {
        self.method.needs_offset()
    }

    fn ask(&mut self) -> Result<Request> {
        let request = self.method.ask()?;
        self.transform.apply(self.method.iterate(), &mut self.iterate);
        self.transform.apply(self.method.transmission(), &mut self.query);
        self.measured_at = matches!(request.need, Need::Gradients(_)).then(|| self.method.transmission().clone());
        Ok(request)
    }

    /// A method climbs in its own covariances, so it gets the gradients in those. None that is told gradients works in
    /// Charnes and Cooper's variables.
    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        self.in_flight.rewind(&mut self.measured_at);
        let (Some(message), Some(own)) = (message, &self.measured_at) else { return self.method.tell(message) };
        let mut told = message.clone();
        for (user, gradient) in told.matrices.iter_mut().enumerate() {
            *gradient = AntennaScaling::new(own.get(user), own.layout.blocks.saves_power).pulled_back(gradient);
        }
        self.method.tell(Some(&told))
    }

    fn finish(&mut self) -> Result<()> {
        self.method.finish()
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.query
    }
}
