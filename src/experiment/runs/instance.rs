//! One run's channel, with the reference by which progress on it is measured.

use crate::channel::Source;
use crate::error::Result;
use crate::linalg::Matrix;
use crate::measure::Measure;
use crate::network::{ChannelProcess, NetworkSet, Optimum, Shape, check_gains};
use crate::problem::{Ensemble, Network, Objective};
use crate::progress::Progress;
use crate::seed::Seed;

/// A sample of frames has about so many entries, but as far as memory allows between so few and so many networks.
const SAMPLE_ENTRIES: usize = 1 << 20;
const SAMPLE_NETWORKS: [usize; 2] = [512, 8192];
const MOST_SAMPLE_ENTRIES: usize = 1 << 24;
const LEAST_SAMPLE_FRAMES: usize = 128;

pub struct Instance {
    /// The problem in the first frame.
    pub first_frame: Ensemble,
    /// A channel that moves has its process here.
    pub process: Option<Box<dyn ChannelProcess>>,
    /// On a channel that moves, fixed covariances are judged on this sample of frames.
    pub sample: Option<Ensemble>,
    /// The value of the uniform covariances.
    pub uniform: f64,
    /// Over a band or a channel that moves, these are the best fixed covariances.
    pub optimum: Optimum,
}

/// The frames of a channel that moves on which the reference is taken.
#[derive(Clone, Copy)]
pub enum ReferenceFrames {
    All(u64),
    /// One frame is taken from each of equal stretches of so many.
    Sample(u64),
}

impl Instance {
    pub fn of(
        source: &Source,
        objective: &Objective,
        seed: Seed,
        reference_frames: ReferenceFrames,
        progress: Progress,
    ) -> Result<Self> {
        let posed = |networks: NetworkSet| Ensemble::of(networks, objective.clone());
        let Some(process) = source.process(seed)? else {
            let network = posed(NetworkSet::of_band(vec![source.gains(seed)?])?);
            return Self::standing_still(network.clone(), &network, progress);
        };
        let shape = process.shape().clone();
        let (frames, count) = match reference_frames {
            _ if !shape.moves => (1, 1),
            ReferenceFrames::All(frames) => (frames, frames as usize),
            ReferenceFrames::Sample(frames) if is_worth_taking_whole(&shape, frames) => (frames, frames as usize),
            ReferenceFrames::Sample(frames) => (frames, frames.min(sample_frames(&shape) as u64) as usize),
        };
        let spaced = (0..count).map(|index| sampled_frame(index as u64, count as u64, frames));
        let sample = posed(NetworkSet::of_sample(&*process, spaced, progress)?);
        let entries = process.start().frame(0)?.to_vec();
        if !shape.moves {
            let band = entries.chunks_exact(shape.entries()).map(|entries| shape.matrices(entries)).collect();
            return Self::standing_still(posed(NetworkSet::of_band(band)?), &sample, progress);
        }
        check_gains(&shape.matrices(&entries))?;
        let first_frame = Self::standing_still(posed(NetworkSet::of_frame(&shape, &entries)?), &sample, progress)?;
        Ok(Self { process: Some(process), sample: Some(sample), ..first_frame })
    }

    /// The reference is taken on the `sample`.
    pub fn standing_still(frame: Ensemble, sample: &Ensemble, progress: Progress) -> Result<Self> {
        Ok(Self {
            uniform: sample.value(&sample.uniform())?,
            optimum: sample.optimum_with(progress)?,
            process: None,
            sample: None,
            first_frame: frame,
        })
    }

    /// Frees the sample if this measure does not need it. Runs then have only the measures that are realised.
    pub fn only_for(mut self, measure: Measure) -> Self {
        self.sample.take_if(|_| Measure::REALISED.contains(&measure));
        self
    }

    pub fn shape(&self) -> &Shape {
        &self.first_frame.networks.shape
    }

    pub fn objective(&self) -> &Objective {
        &self.first_frame.objective
    }

    /// Each user's rate under successive decoding, on the frames on which fixed covariances are judged.
    pub fn user_rates(&self, covariances: &[Matrix]) -> Result<Vec<f64>> {
        self.sample.as_ref().unwrap_or(&self.first_frame).user_rates(covariances)
    }

    /// The paper's theory is about this network. There is none if the channel moves or has subcarriers.
    pub fn only_network(&self) -> Option<Network> {
        self.shape().is_static_narrowband().then(|| Network(self.first_frame.clone()))
    }

    /// The gap of the uniform covariances, R* − R(uniform).
    pub fn initial_gap(&self) -> f64 {
        self.optimum.value - self.uniform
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
