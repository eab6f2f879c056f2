//! What every check works with: its seed, and the networks that it draws from its channel.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::impostor::Contender;
use super::quantities::Positive;
use super::rehearsal::Rehearsal;
use super::stats::Estimate;
use crate::algorithm::Registry;
use crate::channel::Source;
use crate::error::{Result, bad, require};
use crate::experiment::runs::instance::require_reference;
use crate::experiment::{Instance, ReferenceFrames};
use crate::linalg::{Matrix, spectral_norm};
use crate::measure::Measure;
use crate::network::Optimum;
use crate::problem::{Network, ProblemConfig};
use crate::progress::Progress;
use crate::seed::Seed;

#[derive(Clone)]
pub struct Channels {
    pub reported: Arc<Source>,
    /// It differs only for a file with several realisations.
    pub tuning: Arc<Source>,
}

pub struct Lab<'a> {
    pub seed: Seed,
    channels: Option<Channels>,
    pub problem: ProblemConfig,
    /// The claim's key `measure`.
    pub claims_measure: Option<Measure>,
    pub registry: Registry,
    pub progress: Progress<'a>,
    /// With one, runs are only counted, and the findings mean nothing.
    pub rehearsal: Option<&'a Rehearsal>,
    took_first_draw: AtomicBool,
}

impl<'a> Lab<'a> {
    pub fn new(
        seed: Seed,
        channels: Option<Channels>,
        problem: ProblemConfig,
        claims_measure: Option<Measure>,
        registry: Registry,
        progress: Progress<'a>,
        rehearsal: Option<&'a Rehearsal>,
    ) -> Self {
        Self {
            seed,
            channels,
            problem,
            claims_measure,
            registry,
            progress,
            rehearsal,
            took_first_draw: AtomicBool::new(false),
        }
    }

    pub fn channels(&self) -> Result<&Channels> {
        self.channels.as_ref().ok_or_else(|| bad!("this check needs a `channel`, its own or the claim's"))
    }

    pub fn source(&self) -> Result<&Source> {
        Ok(&self.channels()?.reported)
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
        self.took_first_draw.load(Ordering::Relaxed)
            && self.source().is_ok_and(|source| source.distinct_draws() != Some(1))
    }

    /// A draw of any channel, for runs of so many frames.
    pub fn any_instance(&self, draw: usize, frames: u64) -> Result<Instance> {
        let source = self.source()?;
        source.check_horizon(frames)?;
        let seed = self.seed.with_run(draw as u64);
        Instance::of(source, &self.problem, seed, ReferenceFrames::Sample(frames), self.progress)
    }

    /// The same for a check that runs on one draw.
    pub fn first_of_any(&self, frames: u64) -> Result<Instance> {
        self.took_first_draw.store(true, Ordering::Relaxed);
        self.any_instance(0, frames)
    }

    /// The measure whose gap a check judges. `of` is the check's own key.
    pub fn measure(&self, of: Option<Measure>) -> Result<Measure> {
        self.source().map_or(Ok(()), |source| require_reference(&source.shape()))?;
        let measure = of.or(self.claims_measure).unwrap_or(Measure::by_default().for_gaps(self.is_game()));
        measure.check_gap(self.is_game()).map_err(|error| error.at(if of.is_some() { "of" } else { "measure" }))?;
        Ok(measure)
    }

    pub fn name_of_gap(&self) -> &'static str {
        if self.is_game() { "Nash gap" } else { "gap" }
    }

    pub fn is_game(&self) -> bool {
        self.source().is_ok_and(|source| source.association.is_some())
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
}

/// An instance of the paper's own problem: the sum rate of one static, narrowband network.
pub struct StaticInstance {
    pub network: Network,
    pub optimum: Optimum,
    pub instance: Arc<Instance>,
}

impl StaticInstance {
    /// The mean of a contender's gaps. No rate is negative, so no gap is above the optimum, and the interval is exact.
    pub fn mean_gap(&self, contender: &Contender, gaps: &[f64]) -> Estimate {
        if contender.is_deterministic() { gaps[0].into() } else { Estimate::bounded_mean(gaps, self.optimum.rate) }
    }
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
    let optimum = instance.optimum().expect("one cell has an optimum").clone();
    require_a_gain(&instance, Progress::IGNORED)?;
    Ok(StaticInstance { network, optimum, instance: instance.into() })
}

/// Refuses a channel that has no relative gap.
pub fn require_a_gain(instance: &Instance, progress: Progress) -> Result<()> {
    require!(
        instance.initial_gap() > 1e-7,
        "the uniform covariances are already optimal on this channel, so there is nothing to learn"
    );
    require!(
        !instance.gain_is_noise(progress)?,
        "what fixed covariances gain over uniform on this channel cannot be told from the luck of its frames, so there is no \
relative gap; take more frames or a correlated channel, or compare two methods with `kind: advantage`"
    );
    Ok(())
}
