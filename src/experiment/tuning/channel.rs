//! The channels on which a manifest's methods are tuned: others than are reported, wherever there are others.

use std::sync::Arc;

use crate::channel::{ChannelConfig, Dimensions, Reader, Source};
use crate::error::Result;
use crate::seed::Seed;

/// A winner on fewer realisations than this may suit only those.
const FEWEST_REALISATIONS: usize = 4;

#[derive(Clone, Debug)]
pub struct TuningChannel {
    pub source: Arc<Source>,
    /// The seed from which the channels are drawn.
    pub seed: u64,
    /// For the report.
    pub description: String,
    /// Says so if the reported runs leave too few realisations for tuning.
    pub doubt: Option<String>,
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

impl TuningChannel {
    pub fn new(reported: &Reported, tuning_runs: usize, reader: &mut Reader) -> Result<Self> {
        let Reported { spec, dimensions, source, seed, runs } = *reported;
        let other_draws = Self {
            source: source.clone(),
            seed: tuning_seed(seed),
            description: "other draws of the channel".to_owned(),
            doubt: None,
        };
        Ok(match source.realisations {
            // Those at the end of the files stay the same when more runs are reported.
            Some(available) if available > runs => {
                let held_out = runs.max(available.saturating_sub(tuning_runs))..available;
                let count = held_out.len();
                let source = Source::new(spec, dimensions, reader, other_draws.seed, held_out)?;
                let is_usable = |&run: &u64| source.replay(Seed::new(other_draws.seed, run), 1, drop).is_ok();
                let usable = (0..count as u64).filter(is_usable).count();
                let unusable = (usable < count).then(|| format!(", of which {} cannot be used", count - usable));
                let unusable = unusable.unwrap_or_default();
                Self {
                    description: format!("the last {count} of the files' {available} realisations{unusable}"),
                    doubt: (usable < tuning_runs.min(FEWEST_REALISATIONS)).then(|| {
                        format!("it ran on only {usable} of the files' realisations; lower `runs` to leave it more")
                    }),
                    source: source.into(),
                    ..other_draws
                }
            }
            Some(available) if available > 1 && !spec.draws() => Self {
                description: "the reported realisations; only the seeds differ".to_owned(),
                doubt: Some(format!(
                    "all {available} realisations of the files are reported, so it ran on these and only the seeds \
                     differ; lower `runs` to leave some for tuning"
                )),
                ..other_draws
            },
            _ if spec.draws() || source.is_redrawn() => other_draws,
            _ => Self {
                seed,
                description: "the one realisation that there is; only the seeds differ".to_owned(),
                ..other_draws
            },
        })
    }
}
