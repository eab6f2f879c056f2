//! A cellular network with the layout and the large-scale gains of 3GPP TR 38.901. Its small-scale fading is Kronecker's.

mod antenna;
mod building;
pub(crate) mod calibration;
mod drop;
mod environment;
mod layout;
mod settings;
mod shadowing;
#[cfg(test)]
mod tests;

pub(crate) use drop::LargeScale;
pub(crate) use environment::Environment;
pub(crate) use settings::Settings;
