//! Networks and channels as arrays have them: with axes for frames and subcarriers in front.

use serde_json::Value;

use crate::api::Channel;
use crate::api::event::{Callback, Monitor};
use crate::error::{Result, require};
use crate::limits::FILE_BYTES;
use crate::linalg::{Complex64, Matrix};
use crate::network::{Ensemble, Network, Optimum, optimum};
use crate::progress::Progress;
use crate::warning::{self, Note};

/// Refuses an array before it is copied.
pub fn check_array_size(entries: usize) -> Result<()> {
    let most = FILE_BYTES as usize / size_of::<Complex64>();
    require!(entries <= most, "there are {entries} entries; the limit is {most}");
    Ok(())
}

/// One network, or the mean over many.
pub enum Scene {
    /// Static and narrowband.
    One(Network),
    /// With the gains of each.
    Mean(Ensemble, Vec<Vec<Matrix>>),
}

impl Scene {
    /// Takes the gains of each network.
    pub fn new(mut networks: Vec<Vec<Matrix>>) -> Result<Self> {
        match networks.len() {
            1 => Network::new(networks.remove(0)).map(Self::One),
            _ => Ok(Self::Mean(Ensemble::new(&networks)?, networks)),
        }
    }

    /// The gains of each network.
    pub fn networks(&self) -> Vec<&[Matrix]> {
        match self {
            Self::One(network) => vec![network.gains()],
            Self::Mean(_, networks) => networks.iter().map(Vec::as_slice).collect(),
        }
    }

    /// As [`Network::uniform`].
    pub fn uniform(&self) -> Vec<Matrix> {
        match self {
            Self::One(network) => network.uniform(),
            Self::Mean(ensemble, _) => ensemble.uniform(),
        }
    }

    /// As [`Network::sum_rate`].
    pub fn sum_rate(&self, covariances: &[Matrix]) -> Result<f64> {
        match self {
            Self::One(network) => network.sum_rate(covariances),
            Self::Mean(ensemble, _) => ensemble.sum_rate(covariances),
        }
    }

    /// As [`Network::gradients`].
    pub fn gradients(&self, covariances: &[Matrix]) -> Result<Vec<Matrix>> {
        match self {
            Self::One(network) => network.gradients(covariances),
            Self::Mean(ensemble, _) => ensemble.gradients(covariances),
        }
    }

    /// As [`Network::certificate`].
    pub fn certificate(&self, covariances: &[Matrix]) -> Result<f64> {
        optimum::certificate(&self.gradients(covariances)?, covariances)
    }

    /// As [`Network::individual_rates`].
    pub fn individual_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        let ensemble = match self {
            Self::One(network) => return network.individual_rates(covariances),
            Self::Mean(ensemble, _) => ensemble,
        };
        let all = ensemble.sum_rate(covariances)?;
        let own = |user: usize| {
            let mut others = covariances.to_vec();
            others[user].fill(Complex64::ZERO);
            Ok(all - ensemble.sum_rate(&others)?)
        };
        (0..covariances.len()).map(own).collect()
    }

    /// As [`Network::optimum`].
    pub fn optimum(&self, callback: &Callback) -> Result<Optimum> {
        let monitor = Monitor::new(callback);
        let progress = Progress(&|_| monitor.advance(0, 0));
        match self {
            Self::One(network) => optimum::solve(network, progress),
            Self::Mean(ensemble, _) => ensemble.optimum_with(progress),
        }
    }
}

/// The channel of one run.
pub struct ChannelArrays {
    /// The numbers of frames and of subcarriers. It is empty for one static, narrowband network.
    pub outer: Vec<usize>,
    /// The gains of each network, frame after frame.
    pub networks: Vec<Vec<Matrix>>,
    /// The warnings about what was read, each with its `kind` and `message`.
    pub warnings: Value,
}

/// As [`Channel::frames`], from the keys `channel` and `network`.
pub fn draw(keys: Value, seed: u64, run: usize, frames: Option<u64>) -> Result<ChannelArrays> {
    let (bands, source) = Channel::from_value(keys)?.read(seed, run, frames)?;
    let is_one = source.is_static_narrowband() && frames.is_none();
    let outer = if is_one { Vec::new() } else { vec![bands.len(), source.subcarriers] };
    let warnings = source.notes.iter().filter_map(Note::as_warning).cloned().collect();
    let warnings = serde_json::json!(warning::announced(warnings, "`mxl inspect`"));
    Ok(ChannelArrays { outer, networks: bands.into_iter().flatten().collect(), warnings })
}
