//! Checks of the steps and radii that Corollaries 1 and 2 prescribe.

pub(crate) mod lemma;
pub(crate) mod table_runs;
