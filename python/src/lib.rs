//! The extension module `mxl._mxl`. It converts and waits; every rule is the `mxl` crate's.

mod arrays;
mod cells;
mod custom;
mod errors;
mod host;
mod learner;
mod network;
mod study;
mod values;
mod worker;

/// The compiled part of mxl.
#[pyo3::pymodule]
mod _mxl {
    #[pymodule_export]
    use crate::cells::Cells;
    #[pymodule_export]
    use crate::host::main;
    #[pymodule_export]
    use crate::learner::{Learner, restore_learner};
    #[pymodule_export]
    use crate::network::Network;
    #[pymodule_export]
    use crate::study::{channel, open_results, run, verify};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
