//! This frame's networks as the frame loop lends them to a method, with the workspaces that measure on them.
//! There is one for each subcarrier, and rates and gradients are means over those.

use super::Network;
use super::cholesky::CholeskyEvaluator;
use super::low_rank::LowRankEvaluator;
use super::precision::{is_strong, total_power};
use super::rate::RateEvaluator;
use super::shape::Shape;
use crate::error::Result;
use crate::linalg::profile::Profile;
use crate::linalg::{Complex64, Matrix};

/// Each workspace is made when it is first asked for, and lasts as long as the networks do.
pub struct Uplink {
    shape: Shape,
    /// Of a channel that moves: this frame's gains, from which its networks are made if a method wants them.
    entries: Vec<Complex64>,
    networks: Vec<Network>,
    meters: Vec<RateEvaluator>,
    /// Whether the meters belong to this frame's networks, and cannot be loaded with the next frame's gains.
    has_strong_frame: bool,
    factored: Band,
    tracker: Option<LowRankEvaluator>,
    grams: Option<Vec<Matrix>>,
}

/// The factorisations of all subcarriers.
pub struct Band(Vec<CholeskyEvaluator>);

impl Uplink {
    pub fn new(network: &Network) -> Self {
        Self::of_band(std::slice::from_ref(network))
    }

    pub fn of_band(networks: &[Network]) -> Self {
        Self { networks: networks.to_vec(), ..Self::moving(&networks[0].shape()) }
    }

    /// It is of use only after [`Uplink::load`].
    pub fn moving(shape: &Shape) -> Self {
        Self {
            shape: shape.clone(),
            entries: Vec::new(),
            networks: Vec::new(),
            meters: Vec::new(),
            has_strong_frame: false,
            factored: Band(Vec::new()),
            tracker: None,
            grams: None,
        }
    }

    /// Starts a frame with other gains.
    pub fn load(&mut self, entries: &[Complex64]) -> Result<()> {
        entries.clone_into(&mut self.entries);
        self.networks.clear();
        self.factored.0.clear();
        self.tracker = None;
        self.grams = None;
        let subcarriers = entries.chunks_exact(entries.len() / self.shape.subcarriers);
        let is_strong = subcarriers.clone().any(|entries| is_strong(total_power(entries), self.shape.rx_antennas));
        if is_strong || self.has_strong_frame {
            self.meters.clear();
        }
        self.has_strong_frame = is_strong;
        if is_strong {
            let whitened = subcarriers.map(|entries| Network::unchecked(self.shape.matrices(entries)));
            self.networks = whitened.collect::<Result<_>>()?;
            return Ok(());
        }
        self.meters.resize_with(self.shape.subcarriers, || RateEvaluator::loadable(&self.shape));
        for (meter, entries) in self.meters.iter_mut().zip(subcarriers) {
            meter.load(entries);
        }
        Ok(())
    }

    pub fn networks(&mut self) -> &[Network] {
        if self.networks.is_empty() {
            let subcarriers = self.entries.chunks_exact(self.shape.entries());
            self.networks.extend(subcarriers.map(|entries| Network::passing(&self.shape, entries)));
        }
        &self.networks
    }

    /// R(Q). It leaves the other workspaces as they are.
    #[inline]
    pub fn rate(&mut self, profile: &Profile) -> Result<f64> {
        match &mut self.meters[..] {
            [only] => only.rate(profile),
            _ => self.mean_rate(profile),
        }
    }

    #[inline(never)]
    fn mean_rate(&mut self, profile: &Profile) -> Result<f64> {
        if self.meters.is_empty() {
            self.meters.extend(self.networks.iter().map(RateEvaluator::new));
        }
        mean(self.meters.iter_mut().map(|meter| meter.rate(profile)))
    }

    pub fn factored(&mut self) -> &mut Band {
        if self.factored.0.is_empty() {
            self.factored = Band(self.networks().iter().map(CholeskyEvaluator::new).collect());
        }
        &mut self.factored
    }

    /// For one subcarrier. A new tracker starts at `profile`; the caller then commits each change to it.
    #[inline]
    pub fn tracker(&mut self, profile: &Profile) -> Result<&mut LowRankEvaluator> {
        if self.tracker.is_none() {
            self.tracker = Some(LowRankEvaluator::new(&self.networks()[0], profile.clone())?);
        }
        Ok(self.tracker.as_mut().expect("it was just made"))
    }

    /// G_k† G_k.
    pub fn gram(&mut self, user: usize) -> &Matrix {
        if self.grams.is_none() {
            let networks = self.networks();
            let gram = |user: usize| {
                mean_matrix(networks.iter().map(|network| network.gains()[user].ad_mul(&network.gains()[user])))
            };
            self.grams = Some((0..networks[0].gains().len()).map(gram).collect());
        }
        &self.grams.as_ref().expect("they were just made")[user]
    }
}

impl Band {
    /// Returns R(Q), and readies the gradients at Q.
    pub fn evaluate(&mut self, profile: &Profile) -> Result<f64> {
        mean(self.0.iter_mut().map(|factored| factored.evaluate(profile)))
    }

    pub fn gradient(&self, user: usize) -> Matrix {
        mean_matrix(self.gradients(user))
    }

    /// The user's gradient on each subcarrier.
    pub fn gradients(&self, user: usize) -> impl ExactSizeIterator<Item = Matrix> {
        self.0.iter().map(move |factored| factored.gradient(user))
    }

    pub fn individual_rate(&self, user: usize, profile: &Profile) -> Result<f64> {
        mean(self.0.iter().map(|factored| factored.individual_rate(user, profile)))
    }
}

fn mean(rates: impl ExactSizeIterator<Item = Result<f64>>) -> Result<f64> {
    let count = rates.len() as f64;
    Ok(rates.sum::<Result<f64>>()? / count)
}

pub fn mean_matrix(matrices: impl ExactSizeIterator<Item = Matrix>) -> Matrix {
    let count = matrices.len();
    let mut sum = matrices.reduce(|sum, matrix| sum + matrix).expect("there is at least one subcarrier");
    if count > 1 {
        sum.unscale_mut(count as f64);
    }
    sum
}
