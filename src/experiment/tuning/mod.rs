//! The choice of a method's settings.

pub(crate) mod tables;
