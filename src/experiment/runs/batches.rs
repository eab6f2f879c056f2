//! Which runs share a batch.

use super::instance::Instance;
use crate::algorithm::Algorithm;
use crate::algorithm::faults::Fault;
use crate::linalg::PerRun;
use crate::linalg::lanes::WIDTH;
use crate::network::linear::LinearNetworks;
use crate::seed::Seed;

/// With more transmit antennas in all, the networks of more than four runs would not fit the first cache.
const MOST_ANTENNAS_OF_WIDE_BATCHES: usize = 16;

/// All that decides a run, but for its length.
#[derive(Clone, Copy)]
pub struct RunSpec<'a> {
    pub algorithm: &'a Algorithm,
    pub instance: &'a Instance,
    pub seed: Seed,
    /// Only the control of a claim has one.
    pub fault: Option<Fault>,
}

/// What the runs of a batch share.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sharing {
    /// One learner has them side by side in SIMD lanes, each on its own tiny network.
    Lanes,
    /// Each has its own method, on one channel that moves.
    Frames,
    Nothing,
}

impl RunSpec<'_> {
    fn sharing(&self) -> Sharing {
        let Self { algorithm, instance, fault, .. } = *self;
        let problem = &instance.first_frame;
        let is_told_the_sum_rate = problem.objective.is_sum_rate()
            && algorithm.link.is_ideal()
            && algorithm.config().observation().is_some_and(|observation| !observation.is_individual());
        // Side by side, the next user belongs to another run, which would spoil crossed feedback.
        let takes_lanes = algorithm.config().runs_side_by_side() && fault != Some(Fault::CrossedFeedback);
        if takes_lanes
            && is_told_the_sum_rate
            && problem.power_limit.is_total()
            && LinearNetworks::takes(&problem.networks)
        {
            Sharing::Lanes
        } else if instance.process.is_some() && algorithm.custom_name().is_none() {
            // A custom learner may be slow, or a program, and must not hold the others up.
            Sharing::Frames
        } else {
            Sharing::Nothing
        }
    }

    fn goes_with(&self, other: &Self, sharing: Sharing) -> bool {
        let (shape, other_shape) = (self.instance.shape(), other.instance.shape());
        match sharing {
            Sharing::Lanes => {
                self.algorithm.kind() == other.algorithm.kind()
                    && self.fault == other.fault
                    && shape.rx_antennas == other_shape.rx_antennas
                    && shape.tx_antennas() == other_shape.tx_antennas()
                    && self.algorithm.activation() == other.algorithm.activation()
            }
            Sharing::Frames => std::ptr::eq(self.instance, other.instance),
            Sharing::Nothing => true,
        }
    }
}

/// The indices of the runs of each batch. Few runs make small batches, so that none of the cores is left idle.
pub fn batches(runs: &[RunSpec], cores: usize) -> Vec<(Sharing, Vec<usize>)> {
    let mut classes: Vec<(Sharing, Vec<usize>)> = Vec::new();
    for (index, run) in runs.iter().enumerate() {
        let sharing = run.sharing();
        match classes.iter_mut().rfind(|(own, class)| *own == sharing && run.goes_with(&runs[class[0]], sharing)) {
            Some((_, class)) => class.push(index),
            None => classes.push((sharing, vec![index])),
        }
    }
    let share = runs.len().div_ceil(cores);
    let mut batches = Vec::new();
    for (sharing, class) in classes {
        let most = match sharing {
            Sharing::Nothing => 1,
            Sharing::Lanes if runs[class[0]].instance.shape().columns() > MOST_ANTENNAS_OF_WIDE_BATCHES => WIDTH,
            _ => PerRun::MOST,
        };
        let mut rest = &class[..];
        while !rest.is_empty() {
            let mut size = rest.len().min(share).min(most);
            // Lanes come in powers of two, and more than three that are empty cost more than another batch.
            if sharing == Sharing::Lanes && size.next_power_of_two() - size >= WIDTH {
                size = size.next_power_of_two() / 2;
            }
            batches.push((sharing, rest.split_off(..size).unwrap_or_default().to_vec()));
        }
    }
    batches
}
