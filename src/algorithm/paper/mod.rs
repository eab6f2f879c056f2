//! The paper's methods: matrix exponential learning (MXL) from gradients, and from one number a frame.

pub(crate) mod mxl;
pub(crate) mod mxl0;
pub(crate) mod mxl0_config;
