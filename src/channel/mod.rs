//! Sources of networks: random models, matrices in the manifest, and files.

mod clarke;
pub(crate) mod config;
pub(crate) mod cost2100;
mod fading;
pub(crate) mod file;
pub(crate) mod inline;
mod moving_fading;
mod opening;
pub(crate) mod power;
mod realisation;
pub(crate) mod source;
pub(crate) mod summary;
pub(crate) mod supplied;

pub(crate) use config::{ChannelConfig, Dimensions};
pub(crate) use source::Source;
pub(crate) use supplied::Reader;
fn yes() -> bool {
    true
}
