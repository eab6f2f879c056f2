//! Checks that measure any method on any channel, with no theorem behind them.

pub(crate) mod advantage;
pub(crate) mod gap;
