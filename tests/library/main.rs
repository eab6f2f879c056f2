//! Manifests, claims and channels, as a Rust program uses them.

mod checks;
mod comparison;
mod custom;
mod experiment;
mod learners;
mod problems;
mod release;
mod store_keys;
mod tuning;
