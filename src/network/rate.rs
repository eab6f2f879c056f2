//! The sum rate alone, as fast as it can be had: all that a scalar learner's frame asks of the channel.

use std::sync::Arc;

use super::cholesky::CholeskyEvaluator;
use super::linear::Linear;
use super::panels::Panels;
use super::shape::Shape;
use super::whitened::Whitened;
use crate::error::Result;
use crate::linalg::{Complex64, Profile, vectorized};

/// From this size on, panels no longer fit the caches, and faer's blocked products are quicker.
const FEWEST_BLOCKED_ROWS: usize = 640;

/// Evaluates R(Q). It allocates only where W is nearly singular.
pub struct RateEvaluator {
    network: Arc<Whitened>,
    kernel: Kernel,
}

enum Kernel {
    Linear(Linear),
    Panels(Panels),
    /// Panels in the receiver's own coordinates, which can take another frame's gains.
    Moving(Panels),
    Blocked(Box<CholeskyEvaluator>),
}

impl RateEvaluator {
    pub fn new(network: &Arc<Whitened>) -> Self {
        let network = network.clone();
        let kernel = if Linear::takes(&network) {
            Kernel::Linear(Linear::new(&network))
        } else if network.rows() >= FEWEST_BLOCKED_ROWS {
            Kernel::Blocked(CholeskyEvaluator::new(&network).into())
        } else {
            Kernel::Panels(Panels::new(&network))
        };
        Self { network, kernel }
    }

    /// Takes the gains of a frame that is not strong. Its workspace is made afresh unless the last frame's can serve.
    pub fn load(&mut self, shape: &Shape, entries: &[Complex64]) {
        if let Kernel::Moving(kernel) = &mut self.kernel {
            return vectorized!(|_isa| kernel.load(shape.rx_antennas, entries));
        }
        *self = Self::moving(shape, entries);
    }

    pub fn moving(shape: &Shape, entries: &[Complex64]) -> Self {
        let network = Arc::new(Whitened::skipped(shape, entries));
        Self { kernel: Kernel::Moving(Panels::new(&network)), network }
    }

    #[inline]
    pub fn rate(&mut self, profile: &Profile) -> Result<f64> {
        let logdet = match &mut self.kernel {
            Kernel::Blocked(kernel) => return kernel.rate(profile),
            Kernel::Linear(kernel) => vectorized!(|isa| kernel.logdet(isa, profile)),
            Kernel::Panels(kernel) | Kernel::Moving(kernel) => {
                let logdet = vectorized!(wide, |isa| kernel.logdet(isa, profile));
                if self.network.is_strong && !kernel.received.pivots().all(|pivot| pivot >= self.network.least_pivot) {
                    return self.network.factorize_by_beams(profile).map(|(rate, _)| rate);
                }
                logdet
            }
        };
        self.network.rate(logdet)
    }

    #[cfg(test)]
    pub fn portable_rate(&mut self, profile: &Profile) -> Result<f64> {
        use crate::linalg::lanes::Portable;
        self.network.rate(match &mut self.kernel {
            Kernel::Blocked(kernel) => return kernel.rate(profile),
            Kernel::Linear(kernel) => kernel.logdet(Portable, profile),
            Kernel::Panels(kernel) | Kernel::Moving(kernel) => kernel.logdet(Portable, profile),
        })
    }
}
