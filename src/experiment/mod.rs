//! Manifest → plan → tuning → runs → stored results. Each stage is a folder.

pub(crate) mod manifest;
pub(crate) mod plan;
pub(crate) mod results;
pub(crate) mod runs;
pub(crate) mod store;
pub(crate) mod tuning;

pub(crate) use manifest::Manifest;
pub(crate) use manifest::document::Document;
pub(crate) use manifest::figure::{DisplayUnit, FigureConfig, Quantity, TableConfig, UserRate};
pub(crate) use manifest::sweep::Assignments;
pub(crate) use plan::Plan;
pub(crate) use plan::job::Job;
pub(crate) use results::statistics::{Better, Centre, Sample, Statistic};
pub use results::{Results, Run};
pub(crate) use runs::batches::RunSpec;
pub(crate) use runs::frames::{Observer, checkpoints};
pub(crate) use runs::instance::{Instance, ReferenceFrames};
pub(crate) use runs::outcome::Outcome;
pub use runs::recorder::Checkpoint;
pub(crate) use runs::recorder::{Recording, Trace};
pub(crate) use runs::runner::Runner;
pub(crate) use store::drafts::Drafts;
pub(crate) use store::folder::Folder;
pub(crate) use store::provenance::Provenance;
