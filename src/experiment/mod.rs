//! Manifest → plan → tuning → runs → stored results.

mod anchor;
pub(crate) mod bundled;
pub(crate) mod cells;
pub(crate) mod comparison;
pub(crate) mod execute;
pub(crate) mod figure;
pub(crate) mod folder;
pub(crate) mod frames;
pub(crate) mod instance;
pub(crate) mod job;
pub(crate) mod manifest;
pub(crate) mod outcome;
pub(crate) mod outputs;
mod overrule;
pub(crate) mod plan;
pub(crate) mod provenance;
pub(crate) mod range;
pub(crate) mod results;
pub(crate) mod statistics;
pub(crate) mod store;
pub(crate) mod summary;
pub(crate) mod sweep;
pub(crate) mod table;
pub(crate) mod traces;
pub(crate) mod tuning;
