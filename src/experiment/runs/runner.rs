//! Four runs of the paper's learners on tiny networks, one in each SIMD lane.
//!
//! A tiny frame is one chain of operations, each of which waits for the one before. Four such chains cost little more
//! than one. Each run gets the very bits that [`drive`](super::frames::drive) gives it, whatever its neighbours are.

use rayon::prelude::*;

use super::instance::Instance;
use super::recorder::{Checkpoint, Recorder};
use crate::algorithm::four_runs::FourRuns;
use crate::algorithm::{Algorithm, FrameLearner, FrameOutcome};
use crate::error::Result;
use crate::linalg::lanes::WIDTH;
use crate::linalg::{Lanes, PerUser, Profile};
use crate::network::linear::FourNetworks;
use crate::problem::Evaluation;
use crate::progress::Progress;
use crate::seed::Seed;

/// Progress is told after so many frames.
const STRIDE: u64 = 256;

/// All that decides a run, but for its length.
#[derive(Clone, Copy)]
pub struct RunConfig<'a> {
    pub algorithm: &'a Algorithm,
    pub instance: &'a Instance,
    pub seed: Seed,
}

#[derive(Clone, Debug)]
pub struct Trace {
    pub checkpoints: Vec<Checkpoint>,
    /// What was sent at each checkpoint.
    pub transmissions: Vec<Profile>,
}

/// The learner of all four runs. The weight of its iterate has a lane for each run.
pub type SharedLearner = Box<dyn FrameLearner<Lanes>>;

/// Works through the items on all cores, in groups that can run side by side. The results keep the order of the items.
pub fn in_groups<T: Sync, R: Send>(items: &[T], run_group: impl Fn(&[T]) -> Result<Vec<R>> + Sync) -> Result<Vec<R>> {
    // Few items make small groups, so that no core is left idle.
    let size = items.len().div_ceil(rayon::current_num_threads()).clamp(1, WIDTH);
    let groups = items.par_chunks(size).with_max_len(1).map(&run_group).collect::<Result<Vec<_>>>()?;
    Ok(groups.into_iter().flatten().collect())
}

/// Runs a group up to the last of the rising `checkpoints`. `wrap` may put something between learner and feedback.
///
/// A run has no trace if the group cannot run side by side, or if the run broke down. It must then be run on its own.
pub fn drive_side_by_side(
    runs: &[RunConfig],
    checkpoints: &[u64],
    wrap: impl FnOnce(SharedLearner) -> SharedLearner,
    progress: Progress,
) -> Result<Vec<Option<Trace>>> {
    let frames = checkpoints.last().copied().unwrap_or(0);
    let Some((learner, networks)) = put_side_by_side(runs, frames) else { return Ok(vec![None; runs.len()]) };
    drive_lanes(runs, &mut *wrap(Box::new(learner)), &networks, checkpoints, progress)
}

fn put_side_by_side(runs: &[RunConfig], frames: u64) -> Option<(FourRuns, FourNetworks)> {
    if !(2..=WIDTH).contains(&runs.len()) || !runs.iter().all(|run| run.instance.first_frame.objective.is_sum_rate()) {
        return None;
    }
    // The lanes that are left over repeat the last run.
    let lanes: [RunConfig; WIDTH] = std::array::from_fn(|lane| runs[lane.min(runs.len() - 1)]);
    let networks = FourNetworks::new(lanes.map(|run| &run.instance.first_frame.networks))?;
    let antennas = runs[0].instance.shape().tx_antennas();
    let learner = FourRuns::new(lanes.map(|run| run.algorithm), lanes.map(|run| run.seed), &antennas, frames)?;
    Some((learner, networks))
}

fn drive_lanes(
    runs: &[RunConfig],
    learner: &mut dyn FrameLearner<Lanes>,
    networks: &FourNetworks,
    checkpoints: &[u64],
    progress: Progress,
) -> Result<Vec<Option<Trace>>> {
    let layout = learner.covariances().iterate.layout.clone();
    let mut observed = PerUser::zeros(&layout);
    let mut weighted = Profile::zeros(&layout);
    let mut recorders: Vec<_> = runs.iter().map(|run| Some(Recorder::new(run.instance, checkpoints))).collect();
    let mut transmissions = vec![Vec::new(); runs.len()];
    let feedback =
        |run: &RunConfig| (run.algorithm.config().observation().unwrap_or_default(), run.seed.stream("observation", 0));
    let mut feedbacks: Vec<_> = runs.iter().map(feedback).collect();
    let is_exact = feedbacks.iter().all(|(observation, _)| observation.is_exact());
    let mut send = |query: &Profile, observed: &mut PerUser| {
        let rates = networks.rates(query);
        let mut heard = rates;
        if !is_exact {
            for (rate, (observation, noise_stream)) in heard.0.iter_mut().zip(&mut feedbacks) {
                *rate = observation.disturb(*rate, noise_stream);
            }
        }
        observed.update(|_, _| heard);
        rates
    };

    let mut scalars = 1;
    if learner.needs_offset() {
        send(&learner.covariances().query, &mut observed);
        learner.tell(&observed)?;
        scalars = 2;
    }
    let frames = checkpoints.last().copied().unwrap_or(0);
    for frame in 1..=frames {
        let weights = learner.ask()?;
        let covariances = learner.covariances();
        let rates = send(&covariances.query, &mut observed);
        weighted.add_scaled(weights, &covariances.iterate);
        for (lane, slot) in recorders.iter_mut().enumerate() {
            if !rates.0[lane].is_finite() {
                *slot = None;
            }
            let Some(recorder) = slot else { continue };
            let realised = Evaluation::of_sum_rate(rates.0[lane]);
            recorder.add(frame, &FrameOutcome { realised, weight: weights.0[lane], scalars }, None);
            if recorder.is_checkpoint(frame) {
                let instance = runs[lane].instance;
                let own = |all: &Profile| all.of_run(lane, &instance.shape().layout);
                transmissions[lane].push(own(&covariances.query));
                let problem = &mut *instance.first_frame.problem();
                if recorder.measure(problem, &own(&weighted), &own(&covariances.iterate), progress).is_err() {
                    *slot = None;
                }
            }
        }
        scalars = 1;
        learner.tell(&observed)?;
        if frame.is_multiple_of(STRIDE) {
            progress.advance(STRIDE * runs.len() as u64)?;
        }
    }
    progress.advance(frames % STRIDE * runs.len() as u64)?;
    let trace = |(recorder, transmissions): (Option<Recorder>, Vec<Profile>)| {
        Some(Trace { checkpoints: recorder?.trace, transmissions })
    };
    Ok(recorders.into_iter().zip(transmissions).map(trace).collect())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;
    use crate::algorithm::Context;
    use crate::experiment::runs::frames::{checkpoints, drive};
    use crate::linalg::gaussian;
    use crate::problem::Ensemble;
    use crate::testing::{cases, stream};

    const FRAMES: u64 = 300;

    fn instance(seed: u64, rx_antennas: usize, antennas: &[usize]) -> Instance {
        let stream = &mut stream(seed);
        let network = Ensemble::new(&[antennas.iter().map(|&size| gaussian(rx_antennas, size, stream)).collect()]);
        let network = network.unwrap();
        Instance::standing_still(network.clone(), &network, Progress::IGNORED).unwrap()
    }

    /// What each run gives side by side, and on its own. The second and the third run share a seed.
    fn both_ways(keys: &[Value], instances: &[Instance]) -> [Vec<Option<Vec<Checkpoint>>>; 2] {
        let algorithms: Vec<Algorithm> =
            keys.iter().map(|keys| serde_json::from_value(keys.clone()).unwrap()).collect();
        let run = |(run, algorithm)| RunConfig {
            algorithm,
            instance: &instances[run],
            seed: Seed::new(7, [0, 1, 1, 2][run]),
        };
        let runs: Vec<RunConfig> = algorithms.iter().enumerate().map(run).collect();
        let marks = checkpoints(FRAMES, 3);
        let alone = |run: &RunConfig| {
            let context = Context::new(run.instance.shape().tx_antennas(), FRAMES, run.seed);
            drive(&mut *run.algorithm.build(&context).unwrap(), run.instance, &marks, &mut (), Progress::IGNORED).ok()
        };
        let together = drive_side_by_side(&runs, &marks, |learner| learner, Progress::IGNORED).unwrap();
        [together.into_iter().map(|trace| Some(trace?.checkpoints)).collect(), runs.iter().map(alone).collect()]
    }

    proptest! {
        #![proptest_config(cases(100))]
        #[test]
        fn each_run_has_the_bits_that_it_has_alone(
            seed in 0..1000u64,
            rx_antennas in 1..5usize,
            antennas in prop::collection::vec(1..5usize, 1..7),
            kind in prop::sample::select(&["mxl0", "mxl0+", "amxl0+", "ucd-mxl0+"]),
            settings in prop::collection::vec((1e-3..1.0, 0..4u8, 0.01..0.25, 0..3u8), 2..5),
        ) {
            let keys = |&(step, decay, radius, flaw): &(f64, u8, f64, u8)| json!({
                "kind": kind,
                "step": {"scale": step, "decay": 0.25 * f64::from(decay)},
                "radius": {"scale": radius, "decay": 0.1 * f64::from(decay)},
                "activation": (kind == "amxl0+").then_some(0.4),
                "noise": if flaw == 1 { 0.01 } else { 0.0 },
                "resolution": (flaw == 2).then_some(0.001),
            });
            let instances: Vec<Instance> = (0..4).map(|run| instance(4 * seed + run, rx_antennas, &antennas)).collect();
            let [together, alone] = both_ways(&settings.iter().map(keys).collect::<Vec<_>>(), &instances);
            prop_assert!(alone.iter().all(Option::is_some));
            prop_assert_eq!(together, alone);
        }
    }

    #[test]
    fn a_run_that_breaks_down_leaves_its_neighbours_as_they_are() {
        let keys = [0.01, 1e300, 0.1].map(|step| json!({"kind": "mxl0+", "step": step, "radius": 0.1}));
        let [together, alone] = both_ways(&keys, &[0, 1, 2].map(|seed| instance(seed, 2, &[2, 3])));
        assert_eq!(alone.iter().map(Option::is_some).collect::<Vec<_>>(), [true, false, true]);
        assert_eq!(together, alone);
    }

    #[test]
    fn runs_that_differ_in_kind_or_in_shape_do_not_share_lanes() {
        let keys = |kind: &str| json!({"kind": kind, "step": 0.01, "radius": 0.1});
        let individual = json!({"kind": "mxl0+", "step": 0.01, "radius": 0.1, "feedback": "individual"});
        for (other_keys, rx_antennas, antennas) in [
            (keys("mxl0"), 2, [2, 3]),
            (keys("ucd-mxl0+"), 2, [2, 3]),
            (individual, 2, [2, 3]),
            (keys("mxl0+"), 3, [2, 3]),
            (keys("mxl0+"), 2, [3, 2]),
        ] {
            let instances = [instance(0, 2, &[2, 3]), instance(1, rx_antennas, &antennas)];
            let [together, _] = both_ways(&[keys("mxl0+"), other_keys], &instances);
            assert_eq!(together, [None, None]);
        }
    }
}
