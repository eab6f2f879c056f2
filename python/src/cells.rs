//! `mxl.Cells`.

use std::sync::Arc;

use mxl::{Matrix, PowerLimit, internal};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple, PyType};

use crate::errors::{bad, whole};
use crate::network::{ask_at, by_cost, cost_of, limit_named, name_of, solve_with_gauge};
use crate::{arrays, values};

/// Cells that compete. Each base station decodes its own users, and hears the users of the other cells as noise.
///
/// `gains` is a list with one array-like [cell, rx, tx] for each user: its gain matrix to each base station. With
/// [subcarrier, cell, rx, tx], rates and gradients are means over the subcarriers.
/// `serving` lists each user's cell. Without it,
/// user k of K belongs to cell ⌊kC/K⌋. Rates are in nats, and `covariances` is one Hermitian matrix a user.
/// With `power_limit="per-antenna"`, best responses give each of a user's M antennas at most 1/M of its power.
#[pyclass(module = "mxl", frozen)]
pub struct Cells {
    cells: Arc<mxl::Cells>,
    /// The gains at each base station, subcarrier after subcarrier.
    stations: Vec<Vec<Matrix>>,
    power_limit: PowerLimit,
    outer: Vec<usize>,
    cost: usize,
}

#[pymethods]
impl Cells {
    #[new]
    #[pyo3(signature = (gains, serving = None, power_limit = None))]
    fn new(gains: &Bound<PyAny>, serving: Option<&Bound<PyAny>>, power_limit: Option<&Bound<PyAny>>) -> PyResult<Self> {
        let power_limit = limit_named(power_limit)?;
        let listed = |serving: &Bound<PyAny>| -> PyResult<Vec<usize>> {
            let items = arrays::items("serving", serving, "one cell for each user")?;
            items.iter().map(|cell| whole("serving", cell)).collect()
        };
        let serving = serving.map(listed).transpose()?;
        let (outer, stations) = arrays::gains(gains, 3)?;
        let count =
            *outer.last().ok_or_else(|| bad("gains: expected an array [cell, rx, tx] for each user".to_owned()))?;
        let cost = cost_of(&stations);
        let build = move || Ok((internal::cells(&stations, count, serving.as_deref())?, stations));
        let ((cells, warnings), stations) = by_cost(gains.py(), cost, build)?;
        gains.py().import("mxl._study")?.getattr("warn")?.call1((values::object(gains.py(), &warnings)?,))?;
        Ok(Self { cells: cells.with_power_limit(power_limit).into(), stations, power_limit, outer, cost })
    }

    /// A copy of the gains, as they were given.
    #[getter]
    fn gains<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        arrays::stacks(py, &self.outer, &self.stations)
    }

    /// The antenna count of each user.
    #[getter]
    fn tx_antennas(&self) -> Vec<usize> {
        self.stations[0].iter().map(Matrix::ncols).collect()
    }

    /// The cell of each user.
    #[getter]
    fn serving(&self) -> Vec<usize> {
        self.cells.serving().to_vec()
    }

    /// The covariances I/M_k, which give all antennas equal power.
    fn uniform<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        arrays::list(py, &self.cells.uniform())
    }

    /// Each cell's rate, against the noise and the other cells. `cell_rates(covariances)[serving]` is what the users observe.
    fn cell_rates<'py>(&self, covariances: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_vec(covariances.py(), ask_at(&self.cells, self.cost, covariances, mxl::Cells::cell_rates)?))
    }

    /// The sum of the cells' rates.
    fn sum_rate(&self, covariances: &Bound<PyAny>) -> PyResult<f64> {
        ask_at(&self.cells, self.cost, covariances, mxl::Cells::sum_rate)
    }

    /// Each user's own rate, if its base station decodes the cell's users one after another, the strongest first.
    fn user_rates<'py>(&self, covariances: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_vec(covariances.py(), ask_at(&self.cells, self.cost, covariances, mxl::Cells::user_rates)?))
    }

    /// Each user's gradient of its own cell's rate.
    fn gradients<'py>(&self, covariances: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        arrays::list(covariances.py(), &ask_at(&self.cells, self.cost, covariances, mxl::Cells::gradients)?)
    }

    /// The sum over the cells of what each would gain by its best response. It is zero exactly at a Nash equilibrium.
    fn nash_gap(&self, covariances: &Bound<PyAny>) -> PyResult<f64> {
        ask_at(&self.cells, self.cost.saturating_mul(64), covariances, mxl::Cells::nash_gap)
    }

    /// Looks for a Nash equilibrium by best responses. It may find none: see the result's `is_found`.
    fn equilibrium<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let cells = self.cells.clone();
        let found = solve_with_gauge(py, "an equilibrium", move |signals| {
            internal::equilibrium(&cells, &|event| signals.hear(event))
        })?;
        let fields = (found.is_found, found.nash_gap, found.rate, found.share, arrays::list(py, &found.covariances)?);
        py.import("mxl._results")?.getattr("Equilibrium")?.call1(fields)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, Bound<'py, PyTuple>)> {
        Ok((py.get_type::<Self>(), (self.gains(py)?, self.serving(), name_of(self.power_limit)).into_pyobject(py)?))
    }

    fn __repr__(&self) -> String {
        let (cells, front) = self.outer.split_last().unwrap_or((&0, &[]));
        let mean = if front.is_empty() { String::new() } else { format!(", the mean over {front:?}") };
        format!(
            "<mxl.Cells: {cells} cells, rx_antennas {}, tx_antennas {:?}, serving {:?}{mean}; read as [user, …, cell, rx, tx]>",
            self.stations[0][0].nrows(),
            self.tx_antennas(),
            self.serving()
        )
    }
}
