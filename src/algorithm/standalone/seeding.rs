//! The seed of a learner outside a manifest.

use crate::algorithm::{Context, MethodKeys};
use crate::error::{Result, bad, require};
use crate::seed::Seed;

/// The context with this seed, or else with a fresh one. Devices that shared a default seed would all probe alike.
pub fn seeded(context: Context, seed: Option<u64>, algorithm: &MethodKeys) -> Result<Context> {
    require!(
        seed.is_some() || context.only_user.is_none() || !algorithm.config().shares_its_draws(),
        "seed: it is missing; devices that each run one user know each other's draws, as this learner needs, only if all get one seed"
    );
    let seed = seed.map_or_else(getrandom::u64, Ok).map_err(|error| bad!("seed: the system gives none: {error}"))?;
    Ok(Context { seed: Seed::new(seed, 0), ..context })
}
