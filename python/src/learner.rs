//! `mxl.Learner`.

use std::ffi::CStr;
use std::sync::{Mutex, PoisonError};

use mxl::internal;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

use crate::errors::raised;
use crate::{arrays, values};

const NO_CHANNEL: &CStr =
    c"iwf0: the rates that it is told keep fitting no channel in its unit. If they are in another \
    unit, give `unit`, such as unit=\"bits\" for bit/s/Hz. If they are noisy, or the channel moves, use mxl0-robust";

/// A built-in learner for your own simulator or radio. It knows the antenna counts, and never sees a channel.
///
/// `kind` and `keys` are those of an algorithm in a manifest, such as `Learner("mxl0+", [2, 4], step=5e-3, radius=0.01)`.
/// `seed` gives the draws of run 0 of a manifest with that seed, and without it each learner has a fresh one.
/// `frames` is the horizon that `horizon_decay` needs, and
/// `only_user` runs one user alone, as its own device would. A pickled or copied learner goes on with the same numbers.
///
/// With `delay=d`, each `tell` is about the frame that was asked d frames before the latest, and the first d are `tell(None)`.
///
/// With `subbands=n`, each user's covariances are [subband, tx, tx]. With `saves_power=True`, users may spend less than their
/// full power, as energy efficiency needs. `circuit_power`, one number or a list, implies that, and lets the paper's learners
/// work in Charnes and Cooper's variables. With `power_limit="per-antenna"`, no antenna gets more than its equal share.
///
/// `unit` is that of the rates that you tell: "nats" (the default), "bits" for bit/s/Hz, or the number that one nat is in
/// your unit. `iwf0` gives one `RunWarning` when its rates keep fitting no channel in that unit.
#[pyclass(module = "mxl", frozen)]
pub struct Learner(Mutex<mxl::Learner>);

impl Learner {
    fn wrap(learner: mxl::Result<mxl::Learner>) -> PyResult<Self> {
        learner.map(|learner| Self(learner.into())).map_err(raised)
    }

    /// The work must not call Python, which might hand the GIL to a thread that waits for this lock.
    fn with<T>(&self, work: impl FnOnce(&mut mxl::Learner) -> T) -> T {
        work(&mut self.0.lock().unwrap_or_else(PoisonError::into_inner))
    }

    /// Updates the learner, and warns in the one frame in which it finds that its rates fit no channel.
    fn update(&self, py: Python, tell: impl FnOnce(&mut mxl::Learner) -> mxl::Result<()>) -> PyResult<()> {
        let is_news = self.with(|learner| {
            let was_known = learner.fits_no_channel();
            tell(learner).map(|()| learner.fits_no_channel() && !was_known)
        });
        if is_news.map_err(raised)? {
            PyErr::warn(py, &py.import("mxl")?.getattr("RunWarning")?, NO_CHANNEL, 1)?;
        }
        Ok(())
    }
}

#[pymethods]
impl Learner {
    #[new]
    #[pyo3(signature = (kind, antennas, seed = None, *, unit = None, **keys))]
    fn new(
        kind: &Bound<PyAny>,
        antennas: &Bound<PyAny>,
        seed: Option<&Bound<PyAny>>,
        unit: Option<&Bound<PyAny>>,
        keys: Option<&Bound<PyDict>>,
    ) -> PyResult<Self> {
        let all = keys.map_or_else(|| Ok(PyDict::new(kind.py())), PyDictMethods::copy)?;
        all.set_item("kind", kind)?;
        all.set_item("antennas", antennas)?;
        all.set_item("seed", seed)?;
        if let Some(unit) = unit {
            all.set_item("unit", unit)?;
        }
        Self::wrap(internal::learner(values::read("", &all)?))
    }

    /// The covariances to transmit now, one new array for each user. Asking again before `tell` gives the same values.
    /// After a `tell` that overflowed, this raises ArithmeticError, as `tell` and `iterate` do.
    fn ask<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        arrays::list(
            py,
            &self.with(|learner| internal::check_learner(learner).map(|()| learner.ask().to_vec())).map_err(raised)?,
        )
    }

    /// Takes the rate that all users observed, in the learner's unit, and updates. None stands for a rate that was lost, or that is not due yet.
    fn tell(&self, rate: &Bound<PyAny>) -> PyResult<()> {
        if rate.is_none() {
            return self.update(rate.py(), mxl::Learner::lost);
        }
        let number = arrays::real("rate", rate)?;
        self.update(rate.py(), |learner| learner.tell(number))
    }

    /// Like `tell`, with one number for each user: its individual rate, or with cells the rate of its own cell.
    fn tell_each(&self, rates: &Bound<PyAny>) -> PyResult<()> {
        if rates.is_none() {
            return self.tell(rates);
        }
        let numbers = arrays::reals("rates", rates, "one rate for each user")?;
        self.update(rates.py(), |learner| learner.tell_each(&numbers))
    }

    /// The current covariances, without the perturbation of a query.
    fn iterate<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        arrays::list(
            py,
            &self.with(|learner| internal::check_learner(learner).map(|()| learner.covariances())).map_err(raised)?,
        )
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyAny>, (Bound<'py, PyBytes>,))> {
        let restore = py.import("mxl._mxl")?.getattr("restore_learner")?;
        Ok((restore, (PyBytes::new(py, &self.with(|learner| internal::save_learner(learner))),)))
    }

    fn __repr__(&self) -> String {
        let antennas: Vec<usize> = self.with(|learner| learner.covariances()).iter().map(mxl::Matrix::nrows).collect();
        format!("<mxl.Learner for antennas {antennas:?}>")
    }
}

/// Unpickles a learner.
#[pyfunction]
pub fn restore_learner(state: &[u8]) -> PyResult<Learner> {
    Learner::wrap(internal::restore_learner(state))
}
