//! A channel over frames and subcarriers, as the frame loop sees it.

use super::shape::Shape;
use crate::error::Result;
use crate::linalg::Complex64;

/// One run's channel. It is shared by all algorithms, each of which follows it with a [`FrameCursor`] of its own.
pub trait ChannelProcess: Send + Sync {
    fn shape(&self) -> &Shape;
    fn start(&self) -> Box<dyn FrameCursor + '_>;
}

pub trait FrameCursor {
    /// The gains of a frame, counted from 0: subcarrier by subcarrier, user by user, column by column. Frames come most
    /// cheaply in their order, and in any other they differ by rounding at most.
    fn frame(&mut self, frame: u64) -> Result<&[Complex64]>;
}
