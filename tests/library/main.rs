//! Manifests, claims and channels, as a Rust program uses them.

mod checks;
mod comparison;
mod custom;
mod experiment;
mod feedback;
mod learners;
mod link;
mod plain;
mod problems;
mod records;
mod release;
mod rivals;
mod store_keys;
mod track;
mod tuning;
mod verdicts;
