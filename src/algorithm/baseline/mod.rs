//! The methods that the paper's are compared with. Each needs more feedback than one number, or none.

pub(crate) mod codebook;
pub(crate) mod given;
pub(crate) mod iwmmse;
pub(crate) mod perfect_csi;
pub(crate) mod uniform;
pub(crate) mod waterfilling;
