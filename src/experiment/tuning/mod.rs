//! The one tuner, for manifests and claims alike: it chooses a method's settings on other runs than are reported.
//!
//! `space` lists the settings of a search, `race` picks the best of a list, and `climb` finds on a `lattice` the steps and radii that have
//! no range. `tuner` joins these three, `trials` runs what it asks for, and `stage` applies it to the jobs of a plan.

pub(crate) mod channel;
mod climb;
pub(crate) mod instances;
mod lattice;
pub(crate) mod race;
pub(crate) mod space;
pub(crate) mod stage;
pub(crate) mod tables;
pub(crate) mod trials;
pub(crate) mod tuner;
