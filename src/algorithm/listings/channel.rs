//! The channels on which listings are followed, with their rates and gradients by the plain formulas.

use serde_json::Value;

use crate::algorithm::tests::{FrameOutcome, Stepper, random_network};
use crate::linalg::{Complex64, Matrix};
use crate::network::{NetworkSet, formulas, mean_matrix};
use crate::problem::{Network, Objective};

/// On each subcarrier, a mixture of two random networks.
#[derive(Clone)]
pub struct Channel {
    subcarriers: Vec<[Network; 2]>,
    /// The weights of the two networks in a frame. Without it, the first network stands still.
    motion: Option<fn(f64) -> [f64; 2]>,
    pub frames: u64,
}

/// One frame's gains: for each subcarrier, those of each user.
pub struct Band(pub Vec<Vec<Matrix>>);

/// The weights of a channel that has turned so far from its first network to its second.
pub fn turned(angle: f64) -> [f64; 2] {
    [angle.cos(), angle.sin()]
}

impl Channel {
    /// It stands still, and lasts for 200 frames.
    pub fn new(rx_antennas: usize, tx_antennas: &[usize], subcarriers: u64, snr_db: f64, seed: u64) -> Self {
        let draw = |index: u64| random_network(rx_antennas, tx_antennas, snr_db, seed + 100 * index);
        let subcarriers = (0..subcarriers).map(|index| [draw(2 * index), draw(2 * index + 1)]).collect();
        Self { subcarriers, motion: None, frames: 200 }
    }

    pub fn moving(self, motion: fn(f64) -> [f64; 2]) -> Self {
        Self { motion: Some(motion), ..self }
    }

    pub fn lasting(self, frames: u64) -> Self {
        Self { frames, ..self }
    }

    pub fn tx_antennas(&self) -> Vec<usize> {
        self.subcarriers[0][0].tx_antennas()
    }

    pub fn uniform(&self) -> Vec<Matrix> {
        self.subcarriers[0][0].uniform()
    }

    /// The gains of a frame, counted from 1.
    pub fn band(&self, frame: u64) -> Band {
        let weights = self.motion.map_or([1.0, 0.0], |motion| motion(frame as f64));
        let mix = |(first, second): (&Matrix, &Matrix)| first.scale(weights[0]) + second.scale(weights[1]);
        let gains = |[first, second]: &[Network; 2]| first.gains().iter().zip(second.gains()).map(mix).collect();
        Band(self.subcarriers.iter().map(gains).collect())
    }

    /// Runs the tuned code on one problem, as the frame loop does. It gives each frame's outcome and the next iterate.
    pub fn run(&self, spec: &Value) -> Vec<(FrameOutcome, Vec<Matrix>)> {
        let still = NetworkSet::of_band(self.subcarriers.iter().map(|[first, _]| first.gains().to_vec()).collect());
        let mut networks = still.unwrap();
        networks.shape.moves = self.motion.is_some();
        let mut stepper = Stepper::new(spec, Objective::SumRate.on(&networks), self.frames);
        let step = |frame: u64| {
            if networks.shape.moves {
                let entries: Vec<Complex64> = self.band(frame).0.iter().flatten().flatten().copied().collect();
                stepper.station.problem.move_to(&entries).unwrap();
            }
            stepper.step()
        };
        (1..=self.frames).map(step).collect()
    }
}

impl Band {
    pub fn rate(&self, covariances: &[Matrix]) -> f64 {
        self.0.iter().map(|gains| formulas::rate(gains, covariances)).sum::<f64>() / self.0.len() as f64
    }

    pub fn gradient(&self, covariances: &[Matrix], user: usize) -> Matrix {
        mean_matrix(self.0.iter().map(|gains| formulas::gradient(gains, covariances, user)))
    }

    /// G† W_k⁻¹ G, where W_k is W without this user.
    pub fn effective_channel(&self, covariances: &[Matrix], user: usize) -> Matrix {
        self.gradient(&formulas::without(covariances, user), user)
    }

    /// What is received of a user at the uniform covariances, summed over the band.
    pub fn power(&self, user: usize) -> f64 {
        self.0.iter().map(|gains| gains[user].norm_squared() / gains[user].ncols() as f64).sum()
    }
}
