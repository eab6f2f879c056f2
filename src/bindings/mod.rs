//! What the Python package needs beyond the public interface, so that it holds no keys and no rules of its own.

mod documents;
mod learner;
mod networks;
mod report;
mod results;

pub use documents::{DocumentSource, claim, experiment};
pub use learner::{check_learner, learner, restore_learner, save_learner};
pub use networks::{ChannelArrays, cells, check_array_size, draw, equilibrium, optimum};
pub use report::export_report;
pub use results::{ExportedResults, Fields, open_results, run};

pub use crate::algorithm::custom::fingerprint::Fingerprint;
pub use crate::experiment::results::traces::Series;

/// How deep a manifest may be nested.
pub const NESTING: usize = crate::limits::NESTING;
/// How many values a manifest may have.
pub const MANIFEST_VALUES: usize = crate::limits::MANIFEST_VALUES;
