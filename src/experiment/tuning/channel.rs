//! The channels on which a manifest's methods are tuned: others than are reported, wherever there are others.

use std::sync::Arc;

use crate::channel::{ChannelConfig, Dimensions, Reader, Source};
use crate::error::{Result, bad, require};
use crate::seed::Seed;

#[derive(Clone, Debug)]
pub struct TuningChannel {
    pub source: Arc<Source>,
    /// The seed from which the channels are drawn.
    pub seed: u64,
    /// For the report.
    pub description: String,
}

/// The channel of a manifest's reported runs.
pub struct Reported<'a> {
    pub spec: &'a ChannelConfig,
    pub dimensions: Option<&'a Dimensions>,
    pub source: &'a Arc<Source>,
    pub seed: u64,
    pub runs: usize,
}

/// The seed of the trials of a manifest with this seed.
pub fn tuning_seed(seed: u64) -> u64 {
    Seed::new(seed, 0).derived_number("tuning")
}

/// How many of a file's realisations are reported if the last third is kept for tuning. A single one serves both.
pub fn reported_share(realisations: usize) -> usize {
    (realisations - realisations.div_ceil(3)).max(1)
}

impl TuningChannel {
    pub fn new(reported: &Reported, tuning_runs: usize, reader: &mut Reader) -> Result<Self> {
        let Reported { spec, dimensions, source, seed, runs } = *reported;
        let other_draws = Self {
            source: source.clone(),
            seed: tuning_seed(seed),
            description: "other draws of the channel".to_owned(),
        };
        Ok(match source.realisations {
            // Those at the end of the files stay the same when more runs are reported.
            Some(available) if available > runs => {
                let held_out = runs.max(available.saturating_sub(tuning_runs))..available;
                let count = held_out.len();
                let source = Source::new(spec, dimensions, reader, other_draws.seed, held_out)?;
                let is_usable = |&run: &u64| source.replay(Seed::new(other_draws.seed, run), 1, drop).is_ok();
                let usable = (0..count as u64).filter(is_usable).count();
                require!(
                    usable > 0,
                    "the last {count} of the files' realisations are kept for it, and all of those are zero"
                );
                let unusable = (usable < count).then(|| format!(", of which {} cannot be used", count - usable));
                let unusable = unusable.unwrap_or_default();
                Self {
                    description: format!("the last {count} of the files' {available} realisations{unusable}"),
                    source: source.into(),
                    ..other_draws
                }
            }
            Some(available) if available > 1 && !spec.draws() => {
                return Err(bad!(
                    "all {available} realisations of the files are reported, and a method that is tuned on them would be flattered; \
write `runs: {}`, which leaves the others for tuning",
                    reported_share(available)
                ));
            }
            _ if spec.draws() || source.is_redrawn() => other_draws,
            _ => Self {
                seed,
                description: "the one realisation that there is; only the seeds differ".to_owned(),
                ..other_draws
            },
        })
    }
}
