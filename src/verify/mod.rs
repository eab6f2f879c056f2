//! The paper's claims, checked empirically on the production algorithms.
//!
//! Each claim is a manifest of checks. A check measures, and sets an interval against what the claim allows. It also
//! runs a control, a variant that the same test must judge the other way; if it does not, the test has shown nothing.

mod best;
mod channels;
mod checks;
pub(crate) mod claim;
pub(crate) mod evidence;
mod grid;
mod impostor;
mod lab;
pub(crate) mod page;
mod quantities;
pub(crate) mod rehearsal;
mod stats;
mod trials;
mod tuned;
mod watched;

pub(crate) use crate::algorithm::faults::Fault;
pub(crate) use crate::experiment::runs::runner::checked;
pub(crate) use checks::premises::policy_of;
pub(crate) use evidence::Evidence;
pub use evidence::{Finding, Verdict};
pub(crate) use impostor::{Contender, Impostor, Impostors};
pub(crate) use lab::{Lab, StaticInstance, learnable};
pub(crate) use quantities::{Antennas, Fraction, Frames, Positive, Runs};
pub use stats::IntervalKind;
pub(crate) use stats::{Estimate, share_above, worst};
pub(crate) use trials::Reading;
pub(crate) use watched::Watcher;
