//! The paper's formulas, as printed and as corrected. `docs/errata.md` derives the corrections.

pub(crate) mod bounds;
pub(crate) mod hypotheses;
pub(crate) mod mirror;
pub(crate) mod tuning;

use crate::error::Result;
use crate::linalg::spectral_norm;
use crate::problem::Network;
pub(crate) use bounds::{Bounds, StepAndRadius};
pub(crate) use hypotheses::{Policy, PowerLaw};

/// The numbers of a network that the theorems speak of.
#[derive(Clone, Copy, Debug)]
pub struct NetworkConstants {
    /// K.
    pub users: f64,
    /// M, the largest antenna count.
    pub antennas: f64,
    /// L, of R in the nuclear norm.
    pub lipschitz: f64,
    /// λ, the mean Lipschitz constant of the gradients.
    pub smoothness: f64,
}

/// Which constants a formula is to use.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Edition {
    Printed,
    Corrected,
}

/// ‖G_k‖² of each user. Since W⁻¹ ≼ I, L ≤ max ‖G_k‖² and λ_kl ≤ ‖G_k‖²‖G_l‖²; sampling would give only lower estimates.
pub fn strengths(network: &Network) -> Result<Vec<f64>> {
    network.gains().iter().map(|gain| spectral_norm(&gain.ad_mul(gain))).collect()
}

impl NetworkConstants {
    /// With valid constants, not sharp ones.
    pub fn of(network: &Network) -> Result<Self> {
        let strengths = strengths(network)?;
        let users = strengths.len() as f64;
        Ok(Self {
            users,
            antennas: network.tx_antennas().into_iter().max().unwrap_or(1) as f64,
            lipschitz: strengths.iter().copied().fold(0.0, f64::max),
            smoothness: (strengths.iter().sum::<f64>() / users).powi(2),
        })
    }

    /// d = M² − 1.
    pub fn dimension(&self) -> f64 {
        self.antennas * self.antennas - 1.0
    }
}

impl Edition {
    /// The bound on ‖Z‖_* over the sphere.
    pub fn direction_norm(self, antennas: f64) -> f64 {
        match self {
            Self::Printed => 0.5,
            Self::Corrected => (1.0 - 1.0 / antennas).sqrt(),
        }
    }

    /// The bound on ‖Q̂_k − Q_k‖_2 / δ.
    pub fn query_distance(self, antennas: f64) -> f64 {
        match self {
            Self::Printed => 2.0,
            Self::Corrected => antennas,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Matrix;
    use crate::testing::assert_close;

    #[test]
    fn the_constants_come_from_the_users_spectral_norms() {
        let gains =
            vec![Matrix::identity(3, 3).scale(2.0), Matrix::from_element(3, 2, 1.0.into()), Matrix::zeros(3, 1)];
        let constants = NetworkConstants::of(&Network::new(gains).unwrap()).unwrap();
        assert_eq!([constants.users, constants.antennas, constants.dimension()], [3.0, 3.0, 8.0]);
        assert_close(constants.lipschitz, 6.0, 1e-13);
        assert_close(constants.smoothness, 100.0 / 9.0, 1e-13);
    }
}
