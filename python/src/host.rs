//! The `mxl` command inside Python, where it can load learners from files.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use mxl::internal::{self, Host};
use mxl::{CustomLearner, Error};
use pyo3::prelude::*;

use crate::custom::{LearnerConfig, OnException};
use crate::worker::on_pool;

struct PythonHost {
    launcher: Vec<PathBuf>,
}

impl Host for PythonHost {
    fn launcher(&self) -> Vec<PathBuf> {
        self.launcher.clone()
    }

    fn load(&self, name: &str, file: &Path, class: &str) -> mxl::Result<CustomLearner> {
        Python::attach(|py| {
            let load = || py.import("mxl._loading")?.call_method1("load", (name, file.as_os_str(), class))?.extract();
            let config: PyResult<LearnerConfig> = load();
            let config = config.map_err(|error| Error::Input(error.value(py).to_string()))?;
            Ok(config.register(OnException::FailRun))
        })
    }

    fn on_threads(&self, threads: usize, work: &(dyn Fn() -> mxl::Result<bool> + Sync)) -> mxl::Result<bool> {
        on_pool(threads, true, work)
    }
}

/// The `mxl` command. It gives the exit code, or ends the process itself for `--help` and for bad flags.
#[pyfunction]
pub fn main(py: Python, arguments: Vec<OsString>, launcher: Vec<PathBuf>) -> u8 {
    py.detach(|| internal::main_with(arguments, Some(&PythonHost { launcher })))
}
