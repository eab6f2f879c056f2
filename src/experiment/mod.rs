//! Manifest → plan → runs → stored results.

pub(crate) mod bundled;
pub(crate) mod cells;
pub(crate) mod execute;
pub(crate) mod figure;
pub(crate) mod folder;
pub(crate) mod frames;
pub(crate) mod manifest;
pub(crate) mod measure;
pub(crate) mod outcome;
pub(crate) mod outputs;
pub(crate) mod plan;
pub(crate) mod provenance;
pub(crate) mod results;
pub(crate) mod store;
pub(crate) mod summary;
pub(crate) mod table;
pub(crate) mod table_tuning;
pub(crate) mod traces;
