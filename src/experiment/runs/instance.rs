//! One run's channel, with the reference by which progress on it is measured.

use std::sync::{Arc, OnceLock};

use super::lasting_gain::is_lasting;
use crate::channel::Source;
use crate::error::{Result, require};
use crate::linalg::{Matrix, Profile};
use crate::measure::Measure;
use crate::network::{Association, ChannelProcess, NetworkSet, Optimum, Shape};
use crate::problem::{Ensemble, Network, ProblemConfig};
use crate::progress::Progress;
use crate::seed::Seed;

/// A sample of frames has about so many entries, but as far as memory allows between so few and so many networks.
const SAMPLE_ENTRIES: usize = 1 << 20;
const SAMPLE_NETWORKS: [usize; 2] = [512, 8192];
const MOST_SAMPLE_ENTRIES: usize = 1 << 24;
/// Cells have no reference to find on their sample, and keep each of its entries twice.
const MOST_SAMPLE_ENTRIES_OF_CELLS: usize = 1 << 21;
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
    pub reference: Reference,
    /// The frames of the `sample`.
    sampled_frames: Vec<u64>,
    /// The answer of [`Self::gain_is_noise`], once it is known.
    gain_is_noise: OnceLock<bool>,
}

/// What has to be computed for a channel that stands still, before runs on it can be judged.
#[derive(Clone)]
pub struct Yardstick {
    uniform: f64,
    reference: Reference,
}

/// What gaps are measured against.
#[derive(Clone)]
pub enum Reference {
    /// Over a band or a channel that moves, these are the best fixed covariances.
    Optimum(Optimum),
    /// A game has no optimum. Each cell is measured against its own best response.
    BestResponses { uniform_nash_gap: f64 },
    /// A game on a channel that moves has rates, and no gap.
    None,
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
        problem: &ProblemConfig,
        seed: Seed,
        reference_frames: ReferenceFrames,
        progress: Progress,
    ) -> Result<Self> {
        let objective = problem.objective.under_power_control(|| source.power_shares(seed));
        let posed =
            |networks: NetworkSet| Ensemble::of(networks, objective.clone()).with_power_limit(problem.power_limit);
        let subbands = problem.subbands;
        let association = source.association_in(seed);
        problem.check_cells(association.as_deref())?;
        if !source.moves {
            let band = source.first_band(seed)?;
            let frame = posed(networks_of(&band, subbands, association.as_ref())?);
            // The solver is quicker on subcarriers that lie side by side.
            let is_one_band = band.len() > 1 && frame.networks.parts.is_empty();
            let sample = if is_one_band { posed(NetworkSet::of_many(&band)?) } else { frame.clone() };
            return Self::standing_still(frame, &sample, progress);
        }
        let process = source.process(seed)?.expect("a channel that moves has a process");
        let shape = if association.is_some() { source.shape() } else { process.shape().clone() };
        let (frames, count) = match reference_frames {
            ReferenceFrames::All(frames) => (frames, frames as usize),
            ReferenceFrames::Sample(frames) if is_worth_taking_whole(&shape, frames) => (frames, frames as usize),
            ReferenceFrames::Sample(frames) => (frames, frames.min(sample_frames(&shape) as u64) as usize),
        };
        let sampled_frames: Vec<u64> =
            (0..count as u64).map(|index| sampled_frame(index, count as u64, frames)).collect();
        let frames = sampled_frames.iter().copied();
        let [frame, sample] =
            NetworkSet::of_process(&*process, association.as_ref(), subbands, frames, progress)?.map(posed);
        let first_frame = Self::standing_still(frame, &sample, progress)?;
        Ok(Self { process: Some(process), sample: Some(sample), sampled_frames, ..first_frame })
    }

    /// The reference is taken on the `sample`.
    pub fn standing_still(frame: Ensemble, sample: &Ensemble, progress: Progress) -> Result<Self> {
        let reference = match sample.problem().nash_gap(&Profile::uniform(&sample.networks.shape.layout), progress)? {
            Some(uniform_nash_gap) => Reference::BestResponses { uniform_nash_gap },
            None if sample.networks.shape.association.is_some() => Reference::None,
            None => Reference::Optimum(sample.optimum_with(progress)?),
        };
        Ok(Self::judged_by(frame, Yardstick { uniform: sample.value(&sample.uniform())?, reference }))
    }

    /// Draws a channel that stands still once more.
    pub fn again(source: &Source, problem: &ProblemConfig, seed: Seed, yardstick: &Yardstick) -> Result<Self> {
        let networks = networks_of(&source.first_band(seed)?, problem.subbands, source.association_in(seed).as_ref())?;
        let objective = problem.objective.under_power_control(|| source.power_shares(seed));
        Ok(Self::judged_by(Ensemble::of(networks, objective).with_power_limit(problem.power_limit), yardstick.clone()))
    }

    fn judged_by(first_frame: Ensemble, Yardstick { uniform, reference }: Yardstick) -> Self {
        let gain_is_noise = OnceLock::new();
        Self { first_frame, process: None, sample: None, uniform, reference, sampled_frames: Vec::new(), gain_is_noise }
    }

    pub fn yardstick(&self) -> Yardstick {
        Yardstick { uniform: self.uniform, reference: self.reference.clone() }
    }

    pub fn optimum(&self) -> Option<&Optimum> {
        if let Reference::Optimum(optimum) = &self.reference { Some(optimum) } else { None }
    }

    /// Frees the sample if this measure does not need it. Runs then have only the measures that are realised.
    pub fn only_for(mut self, measure: Measure) -> Self {
        self.sample.take_if(|_| measure.is_realised());
        self
    }

    pub fn shape(&self) -> &Shape {
        &self.first_frame.networks.shape
    }

    pub fn problem_config(&self) -> ProblemConfig {
        self.first_frame.config()
    }

    /// The networks on which fixed covariances are judged.
    pub fn judged_on(&self) -> &Ensemble {
        self.sample.as_ref().unwrap_or(&self.first_frame)
    }

    pub fn uniform_nash_gap(&self) -> Option<f64> {
        if let Reference::BestResponses { uniform_nash_gap } = self.reference { Some(uniform_nash_gap) } else { None }
    }

    /// The paper's theory is about this network. There is none if the channel moves, or has subcarriers or cells.
    pub fn only_network(&self) -> Option<Network> {
        let is_one = self.shape().is_static_narrowband() && self.shape().association.is_none();
        is_one.then(|| Network(self.first_frame.clone()))
    }

    /// Whether the channel moves, and what its reference gains over uniform cannot be told from the luck of its frames.
    pub fn gain_is_noise(&self, progress: Progress) -> Result<bool> {
        let (Some(process), Some(_)) = (&self.process, self.optimum()) else { return Ok(false) };
        if let Some(&known) = self.gain_is_noise.get() {
            return Ok(known);
        }
        let is_noise = !is_lasting(&**process, &self.problem_config(), &self.sampled_frames, progress)?;
        Ok(*self.gain_is_noise.get_or_init(|| is_noise))
    }

    /// The gap of the uniform covariances, R* − R(uniform), or their Nash gap. It is NaN without a reference.
    pub fn initial_gap(&self) -> f64 {
        self.optimum().map(|optimum| optimum.value - self.uniform).or(self.uniform_nash_gap()).unwrap_or(f64::NAN)
    }
}

pub fn require_reference(shape: &Shape) -> Result<()> {
    require!(
        shape.association.is_none() || !shape.moves,
        "cells on a channel that moves have no equilibrium, and so no gap; compare their rates in a manifest, or take one frame"
    );
    Ok(())
}

/// The networks of a channel that stands still, from its gains on each subcarrier.
pub fn networks_of(
    band: &[Vec<Matrix>],
    subbands: usize,
    association: Option<&Arc<Association>>,
) -> Result<NetworkSet> {
    let Some(association) = association else { return NetworkSet::in_subbands(band, subbands) };
    NetworkSet::of_cells(association, subbands, |cell| {
        band.iter().map(|gains| association.at_station(cell, gains)).collect()
    })
}

pub fn sample_frames(shape: &Shape) -> usize {
    let [fewest, most] = SAMPLE_NETWORKS;
    let networks = (SAMPLE_ENTRIES / shape.entries()).clamp(fewest, most);
    let frames = (networks / shape.subcarriers).max(LEAST_SAMPLE_FRAMES);
    frames.min(most_sample_entries(shape) / (shape.entries() * shape.subcarriers)).max(1)
}

fn most_sample_entries(shape: &Shape) -> usize {
    if shape.association.is_some() { MOST_SAMPLE_ENTRIES_OF_CELLS } else { MOST_SAMPLE_ENTRIES }
}

/// A sample that saves less than half of the frames is not worth its error.
fn is_worth_taking_whole(shape: &Shape, frames: u64) -> bool {
    frames < 2 * sample_frames(shape) as u64
        && frames as usize * shape.subcarriers * shape.entries() <= most_sample_entries(shape)
}

/// The place in each stretch advances by the golden ratio, so that no period of the channel falls in step with it.
fn sampled_frame(index: u64, count: u64, frames: u64) -> u64 {
    let start = index * frames / count;
    let length = (index + 1) * frames / count - start;
    let place = (0.5 + index as f64 * 0.618_033_988_749_895).fract();
    start + (place * length as f64) as u64
}
