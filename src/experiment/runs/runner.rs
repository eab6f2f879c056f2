//! The one runner, for reported runs, the tuner's trials and claims. It alone decides what shares a batch.
//!
//! A tiny frame is one chain of operations, each of which waits for the one before. Four such chains, one in each SIMD
//! lane, cost little more than one. Each run gets the very bits that it has alone, whatever its neighbours are.

use std::borrow::Cow;

use rayon::prelude::*;

use super::frames::{Observer, Stations, drive};
use super::instance::Instance;
use super::recorder::{Recorder, Recording, Trace};
use crate::algorithm::baseline::given::Given;
use crate::algorithm::exchange::{Clock, Exchange};
use crate::algorithm::faults::{Fault, WithFault};
use crate::algorithm::scheduled_runs::FourRuns;
use crate::algorithm::{Algorithm, Context, Registry};
use crate::error::{Result, bad};
use crate::experiment::tuning::tables::resolve;
use crate::feedback::Link;
use crate::linalg::lanes::WIDTH;
use crate::linalg::{Matrix, Profile};
use crate::network::linear::FourNetworks;
use crate::problem::Cells;
use crate::problem::maximum::MovingOptimum;
use crate::seed::Seed;

/// All that decides a run, but for its length.
#[derive(Clone, Copy)]
pub struct RunSpec<'a> {
    pub algorithm: &'a Algorithm,
    pub instance: &'a Instance,
    pub seed: Seed,
    /// Only the control of a claim has one.
    pub fault: Option<Fault>,
}

#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub recording: Recording<'a>,
    pub registry: &'a Registry,
}

/// Works through the items on all cores, in groups that may share a batch. The results keep the order of the items.
pub fn in_groups<T: Sync, R: Send>(items: &[T], run_group: impl Fn(&[T]) -> Vec<R> + Sync) -> Vec<R> {
    // Few items make small groups, so that no core is left idle.
    let size = items.len().div_ceil(rayon::current_num_threads()).clamp(1, WIDTH);
    items.par_chunks(size).with_max_len(1).flat_map_iter(&run_group).collect()
}

/// The algorithm as it runs on this channel, with any row of the paper's tables worked out.
pub fn checked<'a>(algorithm: &'a Algorithm, instance: &Instance, frames: u64) -> Result<Cow<'a, Algorithm>> {
    let problem = instance.problem_config();
    let ready = || {
        algorithm.check_problem(instance.shape(), &problem)?;
        algorithm.check(&instance.shape().tx_antennas(), problem.blocks(), frames)?;
        resolve(algorithm, instance.only_network().as_ref(), frames)
    };
    ready().map_err(|error| error.at(algorithm.kind()))
}

impl Runner<'_> {
    /// Runs one group of [`in_groups`].
    pub fn run(&self, runs: &[RunSpec]) -> Vec<Result<Trace>> {
        let mut traces = self.side_by_side(runs).unwrap_or_default();
        traces.resize(runs.len(), None);
        let finish = |(trace, &run): (Option<Trace>, _)| trace.map_or_else(|| self.watch(run, &mut ()), Ok);
        traces.into_par_iter().zip(runs).with_max_len(1).map(finish).collect()
    }

    /// A run that is watched has a batch of its own.
    pub fn watch(&self, run: RunSpec, observer: &mut impl Observer) -> Result<Trace> {
        self.recording.progress.check_cancelled()?;
        let RunSpec { algorithm, instance, seed, fault } = run;
        let frames = self.recording.frames();
        let context = Context::of_problem(&instance.problem_config(), instance.shape(), frames, seed, self.registry);
        let (mut exchange, mut station) =
            checked(algorithm, instance, frames)?.start(&context, fault, instance.first_frame.problem())?;
        if algorithm.config().needs_gains() {
            station.keep_gains(&instance.first_frame.networks);
        }
        let mut ceiling = None;
        if algorithm.config().is_given_the_optimum() && instance.process.is_some() {
            ceiling = Some(MovingOptimum::new(&instance.problem_config(), instance.shape()));
        } else if let Some(given) = self.given_covariances(run)? {
            let covariances = Given::covariances_of(&mut *exchange.method);
            *covariances = Profile::from_matrices(&covariances.layout, &given);
        }
        exchange.clock = self.recording.is_timed.then(Clock::default);
        let recorders = vec![Recorder::new(instance, self.recording)];
        drive(&mut exchange, &mut Stations::One(station), recorders, ceiling, observer)?.remove(0)
    }

    /// What a run on a channel that stands still transmits, if that is a reference and not what a method has learnt.
    fn given_covariances(&self, run: RunSpec) -> Result<Option<Vec<Matrix>>> {
        if run.fault == Some(Fault::OneResponse) {
            let cells = Cells::of(&run.instance.first_frame)
                .ok_or_else(|| bad!("impostors: one_response needs several `cells`"))?;
            return cells.game().responses_to_uniform(self.recording.progress).map(Some);
        }
        let optimum = run.instance.optimum().filter(|_| run.algorithm.config().is_given_the_optimum());
        Ok(optimum.map(|optimum| optimum.covariances.clone()))
    }

    /// None if the runs cannot share a batch. A run that broke down has no trace, and tells its cause when it is run alone.
    fn side_by_side(&self, runs: &[RunSpec]) -> Option<Vec<Option<Trace>>> {
        let first = runs.first()?;
        // Side by side, the next user belongs to another run.
        let may_share = |run: &RunSpec| {
            run.instance.first_frame.objective.is_sum_rate()
                && run.instance.first_frame.power_limit.is_total()
                && run.fault == first.fault
                && run.fault != Some(Fault::CrossedFeedback)
        };
        if !(2..=WIDTH).contains(&runs.len()) || self.recording.is_timed || !runs.iter().all(may_share) {
            return None;
        }
        // The lanes that are left over repeat the last run.
        let lanes: [RunSpec; WIDTH] = std::array::from_fn(|lane| runs[lane.min(runs.len() - 1)]);
        let shape = first.instance.shape();
        let networks = FourNetworks::new(lanes.map(|run| &run.instance.first_frame.networks))?;
        let (algorithms, seeds) = (lanes.map(|run| run.algorithm), lanes.map(|run| run.seed));
        let method = FourRuns::new(algorithms, seeds, &shape.tx_antennas(), self.recording.frames())?;
        let method = WithFault::around(Box::new(method), first.fault);
        let observed = lanes.map(|run| (run.algorithm.config().observation().unwrap_or_default(), run.seed));
        let link = Link::side_by_side(observed, shape, &method.iterate().layout);
        let problems = runs.iter().map(|run| run.instance.first_frame.problem()).collect();
        let recorders = runs.iter().map(|run| Recorder::new(run.instance, self.recording)).collect();
        let traces = drive(
            &mut Exchange::new(method, link),
            &mut Stations::SideBySide(networks, problems),
            recorders,
            None,
            &mut (),
        );
        Some(traces.ok()?.into_iter().map(Result::ok).collect())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, json};

    use super::*;
    use crate::algorithm::{CustomLearner, Failure, ScalarLearner};
    use crate::experiment::runs::frames::checkpoints;
    use crate::experiment::runs::recorder::Checkpoint;
    use crate::linalg::gaussian;
    use crate::measure::Measure;
    use crate::problem::Ensemble;
    use crate::progress::Progress;
    use crate::testing::{assert_close, cases, stream};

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
        let seed = |run: usize| Seed::new(7, [0, 1, 1, 2][run]);
        let run = |(run, algorithm)| RunSpec { algorithm, instance: &instances[run], seed: seed(run), fault: None };
        let runs: Vec<RunSpec> = algorithms.iter().enumerate().map(run).collect();
        let marks = checkpoints(FRAMES, 3);
        let runner = Runner { recording: Recording::at(&marks, Progress::IGNORED), registry: &Registry::default() };
        let together = runner.side_by_side(&runs).unwrap_or(vec![None; runs.len()]);
        let alone = runs.iter().map(|&run| runner.watch(run, &mut ()).ok()).collect();
        [together, alone].map(|traces| traces.into_iter().map(|trace| Some(trace?.checkpoints)).collect())
    }

    /// One antenna whose power in frame t is t/100.
    struct Ramp(f64);

    impl ScalarLearner for Ramp {
        fn ask(&mut self) -> std::result::Result<Vec<Matrix>, Failure> {
            self.0 += 1.0;
            Ok(vec![Matrix::identity(1, 1).scale(self.0 / 100.0)])
        }

        fn tell(&mut self, _: f64) -> std::result::Result<(), Failure> {
            Ok(())
        }
    }

    #[test]
    fn the_measures_follow_their_definitions() {
        let network = Ensemble::new(&[vec![Matrix::identity(1, 1).scale(10.0)]]).unwrap();
        let instance = &Instance::standing_still(network.clone(), &network, Progress::IGNORED).unwrap();
        let mut registry = Registry::default();
        registry.add(CustomLearner::new("ramp", |_| Ok(Ramp(0.0))));
        let algorithm = &serde_json::from_value(json!({"kind": "custom", "name": "ramp"})).unwrap();
        let marks = checkpoints(95, 20);
        let runner = Runner { recording: Recording::at(&marks, Progress::IGNORED), registry: &registry };
        let trace = runner.watch(RunSpec { algorithm, instance, seed: Seed::default(), fault: None }, &mut ()).unwrap();
        assert_eq!(trace.checkpoints.iter().map(|at| at.frame).collect::<Vec<_>>(), marks);
        for Checkpoint { frame, feedback, rate, .. } in trace.checkpoints {
            let mean_of_last =
                |count: u64| (frame + 1 - count..=frame).map(|t| (t as f64).ln_1p()).sum::<f64>() / count as f64;
            assert_eq!(feedback, frame);
            assert_close(rate.get(Measure::Last).unwrap(), mean_of_last(1), 1e-13);
            assert_close(rate.get(Measure::Average).unwrap(), ((frame + 1) as f64 / 2.0).ln_1p(), 1e-13);
            assert_close(rate.get(Measure::Transmitted).unwrap(), mean_of_last(frame.div_ceil(10)), 1e-11);
            assert_close(rate.get(Measure::Mean).unwrap(), mean_of_last(frame), 1e-11);
        }
    }

    #[test]
    fn the_averaged_iterate_is_weighted_by_the_steps() {
        let instance = &instance(0, 2, &[2]);
        let algorithm = &serde_json::from_value(json!({"kind": "mxl", "step": {"scale": 1, "decay": 1}})).unwrap();
        let recording = Recording { keeps_transmissions: true, ..Recording::at(&[1, 2], Progress::IGNORED) };
        let runner = Runner { recording, registry: &Registry::default() };
        let trace = runner.watch(RunSpec { algorithm, instance, seed: Seed::default(), fault: None }, &mut ()).unwrap();
        let average = (trace.transmissions[0].get(0) + trace.transmissions[1].get(0).scale(0.5)).unscale(1.5);
        let expected = instance.first_frame.sum_rate(&[average]).unwrap();
        assert_close(trace.checkpoints[1].rate.get(Measure::Average).unwrap(), expected, 1e-13);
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
            (json!({"kind": "mxl0+", "step": 0.01, "radius": 0.1, "link": {"delay": 1}}), 2, [2, 3]),
            (keys("mxl0+"), 3, [2, 3]),
            (keys("mxl0+"), 2, [3, 2]),
        ] {
            let instances = [instance(0, 2, &[2, 3]), instance(1, rx_antennas, &antennas)];
            let [together, _] = both_ways(&[keys("mxl0+"), other_keys], &instances);
            assert_eq!(together, [None, None]);
        }
    }
}
