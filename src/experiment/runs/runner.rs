//! The one runner, for reported runs, the tuner's trials and claims. It alone decides what shares a batch.
//!
//! A tiny frame is one chain of operations, each of which waits for the one before. Sixteen such chains in SIMD lanes cost
//! far less than one after another. On a channel that moves, runs share the drawing and the preparing of each frame.
//! Either way, each run gets the very bits that it has alone.

use std::borrow::Cow;

use rayon::prelude::*;

use super::batches::{RunSpec, Sharing, batches};
use super::frames::{Course, Observer, Stations, drive};
use super::instance::Instance;
use super::recorder::{Recorder, Recording, Trace};
use crate::algorithm::baseline::given::Given;
use crate::algorithm::exchange::{Clock, Exchange};
use crate::algorithm::faults::{Fault, WithFault};
use crate::algorithm::scheduled_runs::ScheduledRuns;
use crate::algorithm::{Algorithm, Context, Registry};
use crate::error::{Result, bad};
use crate::experiment::tuning::tables::resolve;
use crate::feedback::Link;
use crate::linalg::lanes::WIDTH;
use crate::linalg::{Matrix, Profile};
use crate::network::linear::LinearNetworks;
use crate::problem::Cells;
use crate::problem::maximum::MovingOptimum;

#[derive(Clone, Copy)]
pub struct Runner<'a> {
    pub recording: Recording<'a>,
    pub registry: &'a Registry,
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

impl<'a> Runner<'a> {
    /// Works through the runs in batches for at least so many cores. `finish` gets each run's index and trace as soon as
    /// its batch has ended, and the results keep the order of the runs.
    pub fn run<R: Send>(
        &self,
        runs: &[RunSpec<'a>],
        cores: usize,
        finish: impl Fn(usize, Result<Trace>) -> R + Sync,
    ) -> Vec<R> {
        let run_batch = |(sharing, indices): (Sharing, Vec<usize>)| {
            let own: Vec<RunSpec> = indices.iter().map(|&index| runs[index]).collect();
            let mut traces = self.together(sharing, &own).unwrap_or_default();
            traces.resize(own.len(), None);
            // A run that broke down in a batch tells its cause when it is run alone.
            let finish = |(index, trace): (usize, Option<Trace>)| {
                (index, finish(index, trace.map_or_else(|| self.watch(runs[index], &mut ()), Ok)))
            };
            indices.into_iter().zip(traces).map(finish).collect::<Vec<_>>()
        };
        // A run that is timed must have its core to itself.
        let batches = batches(runs, if self.recording.is_timed { runs.len() } else { cores });
        let mut results: Vec<(usize, R)> = batches.into_par_iter().with_max_len(1).flat_map_iter(run_batch).collect();
        results.sort_unstable_by_key(|&(index, _)| index);
        results.into_iter().map(|(_, result)| result).collect()
    }

    /// A run that is watched has a batch of its own.
    pub fn watch(&self, run: RunSpec<'a>, observer: &mut impl Observer) -> Result<Trace> {
        self.recording.progress.check_cancelled()?;
        drive(vec![self.alone(run)?], observer)?.remove(0)?.remove(0)
    }

    /// There are no traces for a single run, or if any run cannot start.
    fn together(&self, sharing: Sharing, runs: &[RunSpec<'a>]) -> Option<Vec<Option<Trace>>> {
        self.recording.progress.check_cancelled().ok()?;
        let courses = match sharing {
            _ if runs.len() == 1 => return None,
            Sharing::Lanes => vec![self.side_by_side(runs)?],
            Sharing::Frames => runs.iter().map(|&run| self.alone(run).ok()).collect::<Option<_>>()?,
            Sharing::Nothing => return None,
        };
        let runs_of_each = runs.len() / courses.len();
        let traces = drive(courses, &mut ()).ok()?.into_iter().flat_map(|traces| match traces {
            Ok(traces) => traces.into_iter().map(Result::ok).collect(),
            Err(_) => vec![None; runs_of_each],
        });
        Some(traces.collect())
    }

    fn alone(&self, run: RunSpec<'a>) -> Result<Course<'a>> {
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
        Ok(Course::new(exchange, Stations::One(station), vec![Recorder::new(instance, self.recording)], ceiling))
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

    fn side_by_side(&self, runs: &[RunSpec<'a>]) -> Option<Course<'a>> {
        let frames = self.recording.frames();
        let ready = |run: &RunSpec<'a>| checked(run.algorithm, run.instance, frames).ok();
        let ready: Vec<Cow<Algorithm>> = runs.iter().map(ready).collect::<Option<_>>()?;
        // The lanes that are left over repeat the last run.
        let lanes = || (0..runs.len().next_power_of_two().max(WIDTH)).map(|lane| lane.min(runs.len() - 1));
        let algorithms: Vec<&Algorithm> = lanes().map(|run| &*ready[run]).collect();
        let RunSpec { instance, seed, fault, .. } = runs[0];
        let side_by_side = lanes().map(|run| runs[run].seed).collect();
        let context = Context { side_by_side, ..Context::new(instance.shape().tx_antennas(), frames, seed) };
        let method = match ScheduledRuns::new(&algorithms, &context) {
            Some(scheduled) => Box::new(scheduled),
            None => algorithms[0].build(&context).ok()?,
        };
        let layout = &context.layout();
        let observations = algorithms.iter().map(|algorithm| algorithm.config().observation().unwrap_or_default());
        let observed: Vec<_> = observations.zip(context.side_by_side.iter().copied()).collect();
        let link = Link::side_by_side(&observed, instance.shape(), layout);
        let sets: Vec<_> = lanes().map(|run| &runs[run].instance.first_frame.networks).collect();
        let problems = runs.iter().map(|run| run.instance.first_frame.problem()).collect();
        let stations = Stations::SideBySide(LinearNetworks::new(&sets, layout), problems);
        let recorders = runs.iter().map(|run| Recorder::new(run.instance, self.recording)).collect();
        Some(Course::new(Exchange::new(WithFault::around(method, fault), link), stations, recorders, None))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::{Value, from_value, json};

    use super::*;
    use crate::algorithm::{CustomLearner, Failure, ScalarLearner};
    use crate::channel::{Reader, Source};
    use crate::experiment::ReferenceFrames;
    use crate::experiment::runs::frames::checkpoints;
    use crate::experiment::runs::recorder::Checkpoint;
    use crate::linalg::PowerLimit;
    use crate::linalg::gaussian;
    use crate::measure::Measure;
    use crate::problem::Ensemble;
    use crate::problem::ProblemConfig;
    use crate::progress::Progress;
    use crate::seed::Seed;
    use crate::testing::{assert_close, cases, stream};

    const FRAMES: u64 = 300;

    fn instance(seed: u64, rx_antennas: usize, antennas: &[usize]) -> Instance {
        let stream = &mut stream(seed);
        let network = Ensemble::new(&[antennas.iter().map(|&size| gaussian(rx_antennas, size, stream)).collect()]);
        let network = network.unwrap();
        Instance::standing_still(network.clone(), &network, Progress::IGNORED).unwrap()
    }

    /// A run's trace and its users' rates, unless it broke down.
    type Recorded = Option<(Vec<Checkpoint>, [Vec<f64>; 2])>;

    /// What each run gives in one batch, and on its own. Each two neighbours share a seed.
    fn both_ways(keys: &[Value], instances: &[Instance]) -> [Vec<Recorded>; 2] {
        let algorithms: Vec<Algorithm> =
            keys.iter().map(|keys| serde_json::from_value(keys.clone()).unwrap()).collect();
        let seed = |run: usize| Seed::new(7, run.div_ceil(2) as u64);
        let instance = |run: usize| &instances[run % instances.len()];
        let run = |(run, algorithm)| RunSpec { algorithm, instance: instance(run), seed: seed(run), fault: None };
        let runs: Vec<RunSpec> = algorithms.iter().enumerate().map(run).collect();
        let marks = checkpoints(if instances[0].process.is_some() { 20 } else { FRAMES }, 3);
        let recording = Recording { keeps_user_rates: true, ..Recording::at(&marks, Progress::IGNORED) };
        let runner = Runner { recording, registry: &Registry::default() };
        let is_alike = batches(&runs[..2], 1).len() == 1;
        let together = is_alike.then(|| runner.together(batches(&runs, 1)[0].0, &runs)).flatten();
        let alone = runs.iter().map(|&run| runner.watch(run, &mut ()).ok()).collect();
        let numbers = |trace: Option<Trace>| trace.map(|trace| (trace.checkpoints, trace.user_rates));
        [together.unwrap_or(vec![None; runs.len()]), alone].map(|traces| traces.into_iter().map(numbers).collect())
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
        #![proptest_config(cases(60))]
        #[test]
        fn each_run_has_the_bits_that_it_has_alone(
            seed in 0..1000u64,
            rx_antennas in 1..5usize,
            antennas in prop::collection::vec(1..5usize, 1..7),
            kind in prop::sample::select(&["mxl0", "mxl0+", "amxl0+", "ucd-mxl0+", "mxl0-auto", "mxl0-robust"]),
            settings in prop::collection::vec((1e-3..1.0, 0..4u8, 0.01..0.25, 0..3u8), 2..=16),
        ) {
            let keys = |&(step, decay, radius, flaw): &(f64, u8, f64, u8)| json!({
                "kind": kind,
                "step": {"scale": step, "decay": 0.25 * f64::from(decay)},
                "radius": {"scale": radius, "decay": 0.1 * f64::from(decay)},
                "activation": (kind == "amxl0+").then_some(0.4),
                "noise": if flaw == 1 { 0.01 } else { 0.0 },
                "resolution": (flaw == 2).then_some(0.001),
            });
            let instances: Vec<Instance> = (0..5).map(|run| instance(5 * seed + run, rx_antennas, &antennas)).collect();
            let [together, alone] = both_ways(&settings.iter().map(keys).collect::<Vec<_>>(), &instances);
            prop_assert!(alone.iter().all(Option::is_some));
            prop_assert_eq!(together, alone);
        }
    }

    #[test]
    fn runs_in_step_on_a_channel_that_moves_have_the_bits_that_they_have_alone() {
        let kinds =
            ["codebook", "codebook", "mxl0-robust", "mxl0-track", "uniform", "mxl", "iwf", "iwf", "swf", "iwmmse"];
        for (network, objective, count) in [
            (json!({"users": 3, "rx_antennas": 3, "tx_antennas": [2, 4]}), json!({"kind": "sum-rate"}), 10),
            (json!({"users": 34, "rx_antennas": 20, "tx_antennas": 2}), json!({"kind": "sum-rate"}), 10),
            (json!({"cells": 2, "users": 34, "rx_antennas": 4, "tx_antennas": 2}), json!({"kind": "sum-rate"}), 10),
            (
                json!({"users": 34, "rx_antennas": 2, "tx_antennas": 2}),
                json!({"kind": "weighted-rate", "weights": [1, 2]}),
                6,
            ),
        ] {
            let mut channel = json!({"model": "kronecker", "doppler": 0.02});
            if network.get("cells").is_some() {
                channel["cross_db"] = json!(-10);
            }
            let (channel, network) = (from_value(channel).unwrap(), from_value(network).unwrap());
            let source = Source::new(&channel, Some(&network), &mut Reader::new("".as_ref()), 0, 0..1).unwrap();
            let problem = ProblemConfig {
                objective: from_value(objective).unwrap(),
                subbands: 1,
                power_limit: PowerLimit::Total,
            };
            let instance =
                Instance::of(&source, &problem, Seed::default(), ReferenceFrames::Sample(4), Progress::IGNORED);
            let keys = kinds.map(|kind| json!({"kind": kind, "step": 0.1}));
            let [together, alone] = both_ways(&keys[..count], &[instance.unwrap()]);
            assert!(alone.iter().all(Option::is_some));
            assert_eq!(together, alone);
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
