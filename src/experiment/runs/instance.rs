//! One run's channel, with the yardstick by which progress on it is measured.

use crate::channel::Source;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::network::process::ChannelProcess;
use crate::network::receiver::Uplink;
use crate::network::shape::Shape;
use crate::network::{Ensemble, Network, Optimum, optimum};
use crate::progress::Progress;
use crate::seed::Seed;

/// A sample of frames has about so many entries, but as far as memory allows between so few and so many networks.
const SAMPLE_ENTRIES: usize = 1 << 20;
const SAMPLE_NETWORKS: [usize; 2] = [512, 8192];
const MOST_SAMPLE_ENTRIES: usize = 1 << 24;
const LEAST_SAMPLE_FRAMES: usize = 128;

pub struct Instance {
    /// Of a channel that is not plain, only its first frame on its first subcarrier.
    pub network: Network,
    pub uniform: f64,
    /// Over a band or a channel that moves, that of the best fixed profile.
    pub optimum: Optimum,
    extent: Extent,
}

enum Extent {
    Plain,
    Band(Vec<Network>),
    /// With the frames on which the rate of a profile is judged.
    Moving(Box<dyn ChannelProcess>, Option<Ensemble>),
}

/// Which frames of a channel that moves the yardstick is taken on.
#[derive(Clone, Copy)]
pub enum ReferenceFrames {
    All(u64),
    /// One from each of equal stretches of so many.
    Sample(u64),
}

impl Instance {
    pub fn new(gains: Vec<Matrix>) -> Result<Self> {
        Self::plain(gains, Progress::IGNORED)
    }

    fn plain(gains: Vec<Matrix>, progress: Progress) -> Result<Self> {
        let network = Network::new(gains)?;
        let uniform = network.sum_rate(&network.uniform())?;
        Ok(Self { uniform, optimum: optimum::solve(&network, progress)?, network, extent: Extent::Plain })
    }

    pub fn of(source: &Source, seed: Seed, reference_frames: ReferenceFrames, progress: Progress) -> Result<Self> {
        let Some(process) = source.process(seed)? else { return Self::plain(source.gains(seed)?, progress) };
        let shape = process.shape().clone();
        let (frames, count) = match reference_frames {
            _ if !shape.moves => (1, 1),
            ReferenceFrames::All(frames) => (frames, frames as usize),
            ReferenceFrames::Sample(frames) if is_worth_taking_whole(&shape, frames) => (frames, frames as usize),
            ReferenceFrames::Sample(frames) => (frames, frames.min(sample_frames(&shape) as u64) as usize),
        };
        let spaced = (0..count).map(|index| sampled_frame(index as u64, count as u64, frames));
        let ensemble = Ensemble::of_frames(&*process, spaced, progress)?;
        let networks = if shape.moves { 1 } else { shape.subcarriers };
        let first = |entries| Network::new(shape.matrices(entries));
        let band = process
            .start()
            .frame(0)?
            .chunks_exact(shape.entries())
            .take(networks)
            .map(first)
            .collect::<Result<Vec<_>>>()?;
        Ok(Self {
            network: band[0].clone(),
            uniform: ensemble.sum_rate(&ensemble.uniform())?,
            optimum: ensemble.optimum_with(progress)?,
            extent: if shape.moves { Extent::Moving(process, Some(ensemble)) } else { Extent::Band(band) },
        })
    }

    /// Frees the sample of a channel that moves. Runs on it then have only the measures that are realised.
    pub fn without_sample(mut self) -> Self {
        if let Extent::Moving(_, sample) = &mut self.extent {
            *sample = None;
        }
        self
    }

    pub fn shape(&self) -> Shape {
        match &self.extent {
            Extent::Plain => self.network.shape(),
            Extent::Band(band) => Shape { subcarriers: band.len(), ..self.network.shape() },
            Extent::Moving(process, _) => process.shape().clone(),
        }
    }

    pub fn uplink(&self) -> Uplink {
        match &self.extent {
            Extent::Plain => Uplink::new(&self.network),
            Extent::Band(band) => Uplink::of_band(band),
            Extent::Moving(process, _) => Uplink::moving(process.shape()),
        }
    }

    /// Of a channel that moves: its course, and the frames on which the rate of a profile is judged.
    pub fn moving(&self) -> Option<(&dyn ChannelProcess, Option<&Ensemble>)> {
        if let Extent::Moving(process, sample) = &self.extent { Some((&**process, sample.as_ref())) } else { None }
    }

    /// R* − R(uniform).
    pub fn initial_gap(&self) -> f64 {
        self.optimum.rate - self.uniform
    }
}

fn sample_frames(shape: &Shape) -> usize {
    let [fewest, most] = SAMPLE_NETWORKS;
    let networks = (SAMPLE_ENTRIES / shape.entries()).clamp(fewest, most);
    let frames = (networks / shape.subcarriers).max(LEAST_SAMPLE_FRAMES);
    frames.min(MOST_SAMPLE_ENTRIES / (shape.entries() * shape.subcarriers)).max(1)
}

/// A sample that saves less than half of the frames is not worth its error.
fn is_worth_taking_whole(shape: &Shape, frames: u64) -> bool {
    frames < 2 * sample_frames(shape) as u64
        && frames as usize * shape.subcarriers * shape.entries() <= MOST_SAMPLE_ENTRIES
}

/// The place in each stretch advances by the golden ratio, so that no period of the channel falls in step with it.
fn sampled_frame(index: u64, count: u64, frames: u64) -> u64 {
    let start = index * frames / count;
    let length = (index + 1) * frames / count - start;
    let place = (0.5 + index as f64 * 0.618_033_988_749_895).fract();
    start + (place * length as f64) as u64
}
