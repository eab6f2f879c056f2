//! Manifest → plan → tuning → runs → stored results. Each stage is a folder.

pub(crate) mod manifest;
pub(crate) mod plan;
pub(crate) mod results;
pub(crate) mod runs;
pub(crate) mod store;
pub(crate) mod tuning;
