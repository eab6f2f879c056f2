//! The public front of the game between cells.

use std::sync::Arc;

use super::Ensemble;
use super::ensemble::require_feasible;
use super::equilibrium::{self, Equilibrium};
use super::game::Game;
use super::objective::Objective;
use crate::error::{Result, require};
use crate::limits;
use crate::linalg::{Matrix, PowerLimit};
use crate::network::{Association, NetworkSet};
use crate::progress::Progress;

/// Cells that compete. Each base station decodes its own users, and hears the users of the other cells as noise.
///
/// ```
/// use mxl::{Cells, Matrix};
///
/// // Each of two base stations hears its own user with the power 4, and the other user with the power 1.
/// let gain = |amplitude: f64| Matrix::identity(1, 1).scale(amplitude);
/// let cells = Cells::new(&[vec![gain(2.0), gain(1.0)], vec![gain(1.0), gain(2.0)]], &[0, 1])?;
/// assert!((cells.cell_rates(&cells.uniform())?[0] - 3f64.ln()).abs() < 1e-12);
/// assert!(cells.equilibrium()?.is_found);
/// # Ok::<(), mxl::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Cells {
    ensemble: Ensemble,
    association: Arc<Association>,
}

impl Cells {
    /// `gains[c][k]` is the gain matrix from user k to base station c, and `serving[k]` is user k's cell.
    ///
    /// # Errors
    /// As for [`Network::new`](super::Network::new), or if the base stations differ in their shapes, or `serving` does not
    /// name a cell for each user.
    pub fn new(gains: &[Vec<Matrix>], serving: &[usize]) -> Result<Self> {
        Self::on_band(&[gains], serving)
    }

    /// The same for several subcarriers, as `band[subcarrier][c][k]`. Rates and gradients are means over them.
    ///
    /// # Errors
    /// As for [`Cells::new`].
    pub fn on_band(band: &[impl AsRef<[Vec<Matrix>]>], serving: &[usize]) -> Result<Self> {
        Self::with_any_serving(band, Some(serving))
    }

    /// Without a list, the users are shared out in their order.
    pub(crate) fn with_any_serving(band: &[impl AsRef<[Vec<Matrix>]>], serving: Option<&[usize]>) -> Result<Self> {
        let cells = band.first().map_or(0, |stations| stations.as_ref().len());
        require!(cells > 0, "there is no cell");
        let sizes = |gains: &[Matrix]| gains.iter().map(Matrix::shape).collect::<Vec<_>>();
        let first = sizes(&band[0].as_ref()[0]);
        for stations in band.iter().map(AsRef::as_ref) {
            require!(stations.len() == cells, "one subcarrier has {} cells, and the first has {cells}", stations.len());
            let other = stations.iter().position(|gains| sizes(gains) != first);
            require!(other.is_none(), "cell {} has other users or antenna counts than cell 0", other.unwrap_or(0));
        }
        limits::check_cells(cells, first.first().map_or(0, |size| size.0), first.len())?;
        let association = Association::new(cells, first.len(), serving)?;
        let of_cell = |cell: usize| band.iter().map(|stations| stations.as_ref()[cell].clone()).collect();
        Ok(Self {
            ensemble: Ensemble::of(NetworkSet::of_cells(&association, 1, of_cell)?, Objective::SumRate),
            association,
        })
    }

    /// The game of these networks, if they have cells.
    pub(crate) fn of(ensemble: &Ensemble) -> Option<Self> {
        Some(Self { association: ensemble.networks.shape.association.clone()?, ensemble: ensemble.clone() })
    }

    pub(crate) fn warning_of_empty_cells(&self) -> Option<String> {
        self.association.warning_of_empty_cells()
    }

    /// The same cells under another limit, which best responses then keep.
    #[must_use]
    pub fn with_power_limit(&self, power_limit: PowerLimit) -> Self {
        Self { ensemble: self.ensemble.with_power_limit(power_limit), association: self.association.clone() }
    }

    /// The cell of each user.
    pub fn serving(&self) -> &[usize] {
        &self.association.serving
    }

    /// The covariances I/M_k, which give all antennas equal power.
    pub fn uniform(&self) -> Vec<Matrix> {
        self.ensemble.uniform()
    }

    /// Each cell's rate R_c = log det W_c − log det J_c, in nats. W_c is all that base station c receives, and J_c is the
    /// part of that from the noise and the other cells.
    ///
    /// # Errors
    /// Here and in the methods below: as for [`Network::sum_rate`](super::Network::sum_rate).
    pub fn cell_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        let mut rates = vec![0.0; self.association.cells()];
        self.serving().iter().zip(self.user_rates(covariances)?).for_each(|(&cell, rate)| rates[cell] += rate);
        Ok(rates)
    }

    /// The sum of the cells' rates.
    pub fn sum_rate(&self, covariances: &[Matrix]) -> Result<f64> {
        self.ensemble.sum_rate(covariances)
    }

    /// Each user's own rate, if its base station decodes the cell's users one after another, the strongest first.
    pub fn user_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        self.ensemble.user_rates(covariances)
    }

    /// Each user's gradient of its own cell's rate.
    pub fn gradients(&self, covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        self.ensemble.gradients(covariances)
    }

    /// The sum over the cells of what each would gain by its best response to the others. It is zero exactly at a Nash
    /// equilibrium.
    ///
    /// # Errors
    /// Also if a covariance is not positive semidefinite, or is beyond the power limit. No best response could match that.
    pub fn nash_gap(&self, covariances: &[Matrix]) -> Result<f64> {
        let gap = self.ensemble.ask(covariances, |problem, packed| {
            require_feasible(covariances, self.ensemble.power_limit)?;
            problem.nash_gap(packed, Progress::IGNORED)
        })?;
        Ok(gap.expect("cells are a game"))
    }

    /// Looks for a Nash equilibrium by best responses from the uniform covariances. It may find none, which
    /// [`Equilibrium::is_found`] says, and there may be other equilibria than the one that it finds.
    ///
    /// # Errors
    /// If the gains are too extreme for double precision.
    pub fn equilibrium(&self) -> Result<Equilibrium> {
        self.equilibrium_with(Progress::IGNORED)
    }

    #[cfg(test)]
    pub(super) fn problem(&self) -> Box<dyn super::Problem> {
        self.ensemble.problem()
    }

    pub(crate) fn equilibrium_with(&self, progress: Progress) -> Result<Equilibrium> {
        equilibrium::find(&mut self.game(), progress)
    }

    pub(crate) fn game(&self) -> Game {
        Game::new(self.ensemble.config(), &self.ensemble.networks, &self.association)
    }
}
