//! The library's front: run a manifest, publish its folder, check a claim, draw a channel. It prints nothing.

mod channel;
pub(crate) mod claim;
pub(crate) mod event;
pub(crate) mod execution;
mod experiment;
pub(crate) mod publication;
pub(crate) mod publish;
mod records;
pub(crate) mod reopen;
pub(crate) mod reproduce;
pub(crate) mod threads;
mod unindexed;
pub(crate) mod verdicts;

pub use channel::Channel;
pub use claim::Claim;
pub use event::Event;
pub use experiment::Experiment;
