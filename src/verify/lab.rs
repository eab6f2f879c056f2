//! What every check works with: its networks, its seeds, and runs of the production learners.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use rayon::prelude::*;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::faults::WithFault;
use super::impostor::Contender;
use crate::algorithm::Method;
use crate::algorithm::config::Context;
use crate::algorithm::custom::registry::Registry;
use crate::algorithm::kinds::Algorithm;
use crate::algorithm::schedule::ScheduleConfig;
use crate::channel::Source;
use crate::error::{Error, Result, bad, require};
use crate::experiment::runs::frames::{Checkpoint, Observer, drive};
use crate::experiment::runs::instance::{Instance, ReferenceFrames};
use crate::experiment::tuning::tables::resolve;
use crate::limits;
use crate::linalg::Matrix;
use crate::linalg::hermitian::{gaussian_hermitian, spectral_norm, traceless};
use crate::measure::Measure;
use crate::problem::Network;
use crate::progress::Progress;
use crate::seed::{Seed, Stream};
use crate::theory::hypotheses::{Policy, PowerLaw};

/// A number of independent runs; an interval needs at least two.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Runs(#[schemars(range(min = 2, max = 1_000_000))] pub usize);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Frames(#[schemars(range(min = 1, max = limits::FRAMES))] pub u64);

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Positive(#[schemars(extend("exclusiveMinimum" = 0))] pub f64);

impl Positive {
    pub fn tenth() -> Self {
        Self(0.1)
    }
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Antennas(#[schemars(range(min = 2, max = 64))] pub usize);

/// How far a control is from the truth, as a share. The smaller, the sharper the test that rejects it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Fraction(#[schemars(range(max = 1), extend("exclusiveMinimum" = 0))] pub f64);

impl Fraction {
    /// Names a control: as `wholly` if it misses by everything, and else by the share that `part` lacks.
    pub fn name(self, wholly: &str, part: &str) -> String {
        if self.0 == 1.0 { wholly.to_owned() } else { format!("{part} short by {}", self.0) }
    }
}

impl Default for Fraction {
    fn default() -> Self {
        Self(1.0)
    }
}

pub struct Lab<'a> {
    pub seed: Seed,
    pub source: Option<Arc<Source>>,
    pub registry: Registry,
    /// A claim counts only whole checks, so this serves to cancel a long one.
    pub progress: Progress<'a>,
    took_first_draw: AtomicBool,
}

impl<'a> Lab<'a> {
    pub fn new(seed: Seed, source: Option<Arc<Source>>, registry: Registry, progress: Progress<'a>) -> Self {
        Self { seed, source, registry, progress, took_first_draw: AtomicBool::new(false) }
    }

    pub fn source(&self) -> Result<&Source> {
        self.source.as_deref().ok_or_else(|| bad!("this check needs a `channel`, its own or the claim's"))
    }

    pub fn gains(&self, draw: usize) -> Result<Vec<Matrix>> {
        let source = self.source()?;
        require!(
            source.is_static_narrowband(),
            "this check rests on a static, narrowband channel, and this one moves or has subcarriers"
        );
        source.gains(self.seed.with_run(draw as u64))
    }

    /// For a check that runs on one network.
    pub fn first_gains(&self) -> Result<Vec<Matrix>> {
        self.took_first_draw.store(true, Ordering::Relaxed);
        self.gains(0)
    }

    /// Whether the check ran on the first draw of a channel that has others.
    pub fn left_draws_out(&self) -> bool {
        // Two draws from a small file may be the same by chance, so several are compared.
        let has_other_draws = |source: &Source| (1..16).any(|run| source.identity(0, run) != source.identity(0, 0));
        self.took_first_draw.load(Ordering::Relaxed) && self.source.as_deref().is_some_and(has_other_draws)
    }

    /// A draw of any channel, for runs of so many frames.
    pub fn any_instance(&self, draw: usize, frames: u64) -> Result<Instance> {
        let source = self.source()?;
        source.check_horizon(frames)?;
        with_something_to_learn(Instance::of(
            source,
            self.seed.with_run(draw as u64),
            ReferenceFrames::Sample(frames),
            self.progress,
        )?)
    }

    /// The first draw of the channel.
    pub fn instance(&self) -> Result<StaticInstance> {
        learnable(self.first_gains()?)
    }

    /// The first draw, cut to its first users or their first antennas, with every user scaled to the same ‖G_k‖².
    pub fn equalized(
        &self,
        users: Option<usize>,
        antennas: Option<usize>,
        strength: Positive,
    ) -> Result<StaticInstance> {
        let gains = self.first_gains()?;
        let users = users.unwrap_or(gains.len());
        require!(users <= gains.len(), "{users} users are asked for, and the channel has {}", gains.len());
        let equalize = |gain: &Matrix| {
            let antennas = antennas.unwrap_or(gain.ncols());
            require!(antennas <= gain.ncols(), "{antennas} antennas are asked for, and a user has {}", gain.ncols());
            let cut = gain.columns(0, antennas).into_owned();
            let own = spectral_norm(&cut.ad_mul(&cut))?;
            require!(own > 0.0, "a user's channel is zero, and cannot be scaled to `lipschitz`");
            Ok(cut.scale((strength.0 / own).sqrt()))
        };
        learnable(gains[..users].iter().map(equalize).collect::<Result<_>>()?)
    }

    /// Independent repeats on all cores, in a fixed order.
    pub fn repeat<T: Send>(&self, purpose: &str, runs: Runs, run: impl Fn(Seed) -> Result<T> + Sync) -> Result<Vec<T>> {
        let seed = self.seed.child(purpose);
        (0..runs.0 as u64)
            .into_par_iter()
            .map(|index| self.progress.check_cancelled().and_then(|()| run(seed.with_run(index))))
            .collect()
    }

    /// Repeats on one network. Where they would all be the same, one stands for all.
    pub fn repeat_runs<T: Clone + Send>(
        &self,
        purpose: &str,
        contender: &Contender,
        runs: Runs,
        run: impl Fn(Seed) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        if contender.is_deterministic() { Ok(vec![run(self.seed)?; runs.0]) } else { self.repeat(purpose, runs, run) }
    }

    /// R* − R for each of some runs.
    pub fn gaps(
        &self,
        purpose: &str,
        instance: &Instance,
        contender: &Contender,
        reading: Reading,
        runs: Runs,
    ) -> Result<Vec<f64>> {
        self.repeat_runs(&format!("{purpose} {}", reading.frames), contender, runs, |seed| {
            self.gap(contender, instance, reading, seed)
        })
    }

    /// R* − R at the end of one run.
    pub fn gap(&self, contender: &Contender, instance: &Instance, reading: Reading, seed: Seed) -> Result<f64> {
        Ok(instance.gap(&self.trace(contender, instance, &[reading.frames], seed)?[0], reading.measure))
    }
}

/// Which gap is read, and after how many frames.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Reading {
    pub frames: u64,
    pub measure: Measure,
}

impl Reading {
    /// The gap that the theorems bound.
    pub fn ergodic(frames: u64) -> Self {
        Self { frames, measure: Measure::Average }
    }
}

/// An instance of the paper's own problem: the sum rate of one static, narrowband network.
pub struct StaticInstance {
    pub network: Network,
    instance: Instance,
}

impl std::ops::Deref for StaticInstance {
    type Target = Instance;

    fn deref(&self) -> &Instance {
        &self.instance
    }
}

pub fn learnable(gains: Vec<Matrix>) -> Result<StaticInstance> {
    let network = Network::new(gains)?;
    let instance = Instance::standing_still(network.0.clone(), &network.0, Progress::IGNORED)?;
    Ok(StaticInstance { network, instance: with_something_to_learn(instance)? })
}

fn with_something_to_learn(instance: Instance) -> Result<Instance> {
    require!(
        instance.initial_gap() > 1e-7,
        "the uniform profile is already optimal on this channel, so there is nothing to learn"
    );
    Ok(instance)
}

impl Lab<'_> {
    /// One run of any algorithm, exactly as `mxl run` makes it.
    pub fn trace(
        &self,
        contender: &Contender,
        instance: &Instance,
        marks: &[u64],
        seed: Seed,
    ) -> Result<Vec<Checkpoint>> {
        self.watched_trace(contender, instance, marks, seed, &mut ())
    }

    pub fn watched_trace(
        &self,
        contender: &Contender,
        instance: &Instance,
        marks: &[u64],
        seed: Seed,
        observer: &mut impl Observer<dyn Method>,
    ) -> Result<Vec<Checkpoint>> {
        let frames = marks[marks.len() - 1];
        let algorithm = &contender.algorithm;
        algorithm.check_problem(instance.shape()).map_err(|error| error.at(algorithm.kind()))?;
        let ready = checked(algorithm, instance, frames)?;
        let context = Context::new(instance.shape().tx_antennas(), frames, seed);
        let context = Context { registry: self.registry.clone(), ..context };
        let mut method = ready.build_with(&context, |learner| match contender.fault {
            None => learner,
            fault => Box::new(WithFault::new(learner, fault)),
        })?;
        drive(&mut *method, instance, marks, observer, self.progress).map_err(|error| match error {
            Error::Learner(what) => {
                Error::Learner(format!("{what}; run {} of {}, T = {frames}", seed.run(), serde_json::json!(ready)))
            }
            other => other,
        })
    }
}

/// The algorithm as it runs on this network, with any `tuning` worked out.
pub fn checked<'a>(algorithm: &'a Algorithm, instance: &Instance, frames: u64) -> Result<Cow<'a, Algorithm>> {
    let ready = algorithm.check(&instance.shape().tx_antennas(), frames);
    let ready = ready.and_then(|()| resolve(algorithm, instance.only_network().as_ref(), frames));
    ready.map_err(|error| error.at(algorithm.kind()))
}

pub fn random_scores(antennas: usize, size: f64, stream: &mut Stream) -> Matrix {
    traceless(&gaussian_hermitian(antennas, stream)).scale(size)
}

/// The schedules of one of the paper's scalar learners, for the theory to judge.
pub fn policy_of(algorithm: &Algorithm, frames: u64) -> Option<Policy> {
    let law = |spec: ScheduleConfig| {
        let power = spec.power();
        PowerLaw { scale: power.scale, decay: power.decay, horizon_decay: power.horizon_decay }
    };
    let config = algorithm.mxl0()?;
    Some(Policy { step: law(config.step?), radius: law(config.radius?), horizon: frames as f64 })
}
