//! `mxl.Network`.

use std::sync::Arc;

use mxl::{Ensemble, Matrix, PowerLimit, internal};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple, PyType};

use crate::arrays;
use crate::errors::{bad, raised, unexpected, whole};
use crate::worker::{Signals, wait_for};

/// Operations of a rate. Below the first, releasing the GIL would cost more than it frees; past the second, a call
/// takes long enough for Ctrl-C to matter.
const BRIEF: usize = 1 << 16;
const LONG: usize = 1 << 27;

/// An uplink, from a list with one gain matrix G_k = √P_k H_k / σ for each user: an array-like [rx, tx], real or complex.
///
/// One array in place of the list must have the users first, as [user, rx, tx]. For MATLAB's `H(:, :, k)`, which is
/// [rx, tx, user], pass `np.moveaxis(H, -1, 0)`. Print the network to see how its axes were read.
///
/// With axes for frames or subcarriers in front of each matrix, as [frame, subcarrier, rx, tx], rates and gradients are means over
/// them, and the optimum is that of the best fixed covariances. Rates are in nats. `covariances` is one Hermitian matrix a user.
///
/// With `weights`, which are cycled over the users, the objective is the weighted sum of the `user_rates`. Then `value`,
/// `gradients`, `certificate` and `optimum` are of that objective. With `circuit_power`, one number or a list, the objective
/// is energy efficiency: the sum rate over Σ (circuit_power + tr Q_k), where tr Q_k may be below 1.
///
/// With `subbands`, each user has a covariance for each of so many equal runs of subcarriers, which are the last axis in front
/// of the matrices. A user's covariances and gradients are then [subband, tx, tx], and the mean of the traces is its power.
///
/// With `power_limit="per-antenna"`, `optimum` and `certificate` give each of a user's M antennas at most 1/M of its power.
#[pyclass(module = "mxl", frozen)]
pub struct Network {
    ensemble: Arc<Ensemble>,
    /// The gains of each network.
    networks: Vec<Vec<Matrix>>,
    weights: Option<Vec<f64>>,
    circuit_power: Option<Vec<f64>>,
    subbands: usize,
    power_limit: PowerLimit,
    outer: Vec<usize>,
    cost: usize,
}

pub fn name_of(limit: PowerLimit) -> &'static str {
    if limit == PowerLimit::Total { "total" } else { "per-antenna" }
}

pub fn limit_named(name: Option<&Bound<PyAny>>) -> PyResult<PowerLimit> {
    let Some(name) = name else { return Ok(PowerLimit::Total) };
    let is_named = |&limit: &PowerLimit| name.extract::<String>().is_ok_and(|name| name == name_of(limit));
    let limit = [PowerLimit::Total, PowerLimit::PerAntenna].into_iter().find(is_named);
    limit.ok_or_else(|| unexpected("power_limit", name, "\"total\" or \"per-antenna\""))
}

pub fn cost_of(networks: &[Vec<Matrix>]) -> usize {
    let own = |gain: &Matrix| gain.len().saturating_mul(gain.nrows() + gain.ncols());
    networks.iter().flatten().map(own).fold(0, usize::saturating_add)
}

/// Does the work here, without the GIL, or on another thread, by its size.
pub fn by_cost<T: Send + 'static>(
    py: Python,
    cost: usize,
    work: impl FnOnce() -> mxl::Result<T> + Send + 'static,
) -> PyResult<T> {
    match cost {
        ..BRIEF => work().map_err(raised),
        BRIEF..LONG => py.detach(work).map_err(raised),
        LONG.. => wait_for(py, &Arc::default(), None, |_| work()),
    }
}

/// The gains have been checked, so it is the covariances that double precision cannot take.
fn blame(error: mxl::Error) -> mxl::Error {
    match error {
        mxl::Error::Numerical(what) => mxl::Error::Input(format!("{what}; are the covariances positive semidefinite?")),
        other => other,
    }
}

/// Asks a network or cells about these covariances.
pub fn ask_at<P: Send + Sync + 'static, T: Send + 'static>(
    problem: &Arc<P>,
    cost: usize,
    covariances: &Bound<PyAny>,
    question: fn(&P, &[Matrix]) -> mxl::Result<T>,
) -> PyResult<T> {
    let matrices = arrays::covariances(covariances)?;
    let problem = problem.clone();
    by_cost(covariances.py(), cost, move || question(&problem, &matrices).map_err(blame))
}

/// Shows that it is looking for `what`, and can be interrupted.
pub fn solve_with_gauge<T: Send + 'static>(
    py: Python,
    what: &str,
    solve: impl FnOnce(&Signals) -> mxl::Result<T> + Send + 'static,
) -> PyResult<T> {
    let gauge = py.import("mxl._progress")?.getattr("Gauge")?.call1((what,))?;
    let found = wait_for(py, &Arc::default(), Some(&gauge), solve);
    gauge.call_method0("close")?;
    found
}

impl Network {
    fn at<T: Send + 'static>(
        &self,
        covariances: &Bound<PyAny>,
        question: fn(&Ensemble, &[Matrix]) -> mxl::Result<T>,
    ) -> PyResult<T> {
        ask_at(&self.ensemble, self.cost, covariances, question)
    }
}

#[pymethods]
impl Network {
    #[new]
    #[pyo3(signature = (gains, weights = None, circuit_power = None, subbands = None, power_limit = None))]
    fn new(
        gains: &Bound<PyAny>,
        weights: Option<&Bound<PyAny>>,
        circuit_power: Option<&Bound<PyAny>>,
        subbands: Option<&Bound<PyAny>>,
        power_limit: Option<&Bound<PyAny>>,
    ) -> PyResult<Self> {
        let power_limit = limit_named(power_limit)?;
        let weights =
            weights.map(|weights| arrays::reals("weights", weights, "one weight for each user")).transpose()?;
        let circuit_power = circuit_power.map(|powers| arrays::real_or_reals("circuit_power", powers)).transpose()?;
        let subbands = subbands.map_or(Ok(1), |subbands| whole("subbands", subbands))?;
        let (outer, networks) = arrays::gains(gains, 2)?;
        let cost = cost_of(&networks);
        let subcarriers = outer.last().copied().unwrap_or(1);
        let (ensemble, networks) = by_cost(gains.py(), cost, move || match subbands {
            1 => Ok((Ensemble::new(&networks)?, networks)),
            _ => Ok((Ensemble::in_subbands(&networks.chunks(subcarriers).collect::<Vec<_>>(), subbands)?, networks)),
        })?;
        let ensemble = match (&weights, &circuit_power) {
            (Some(_), Some(_)) => return Err(bad("give either weights or circuit_power, not both".to_owned())),
            (Some(weights), None) => ensemble.with_weights(weights).map_err(raised)?,
            (None, Some(powers)) => ensemble.with_circuit_power(powers).map_err(raised)?,
            (None, None) => ensemble,
        };
        let ensemble = ensemble.with_power_limit(power_limit).into();
        Ok(Self { ensemble, networks, weights, circuit_power, subbands, power_limit, outer, cost })
    }

    /// A copy of the gains, as they were given.
    #[getter]
    fn gains<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        arrays::stacks(py, &self.outer, &self.networks)
    }

    /// The antenna count of each user.
    #[getter]
    fn tx_antennas(&self) -> Vec<usize> {
        self.networks[0].iter().map(Matrix::ncols).collect()
    }

    /// The receiver's antenna count.
    #[getter]
    fn rx_antennas(&self) -> usize {
        self.networks[0][0].nrows()
    }

    /// The covariances I/M_k, which give all antennas equal power.
    fn uniform<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        arrays::list(py, &self.ensemble.uniform())
    }

    /// log det(I + Σ G_k Q_k G_k†). Neither traces nor eigenvalues are checked: infeasible covariances can beat the optimum.
    fn sum_rate(&self, covariances: &Bound<PyAny>) -> PyResult<f64> {
        self.at(covariances, Ensemble::sum_rate)
    }

    /// The objective, which is the sum rate unless the network has weights or a circuit power.
    fn value(&self, covariances: &Bound<PyAny>) -> PyResult<f64> {
        self.at(covariances, Ensemble::value)
    }

    /// Each user's own rate under successive decoding. These rates add up to the sum rate.
    ///
    /// The heaviest weight is decoded last. Among equal weights, the strongest user is decoded first.
    fn user_rates<'py>(&self, covariances: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_vec(covariances.py(), self.at(covariances, Ensemble::user_rates)?))
    }

    /// Each user's rate under single-user decoding: the sum rate, less the sum rate without that user.
    fn individual_rates<'py>(&self, covariances: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_vec(covariances.py(), self.at(covariances, Ensemble::individual_rates)?))
    }

    /// The gradient of the objective for each user. That of the sum rate is G_k† W⁻¹ G_k.
    fn gradients<'py>(&self, covariances: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyList>> {
        arrays::list(covariances.py(), &self.at(covariances, Ensemble::gradients)?)
    }

    /// An upper bound on how far these covariances are below the optimum.
    fn certificate(&self, covariances: &Bound<PyAny>) -> PyResult<f64> {
        self.at(covariances, Ensemble::certificate)
    }

    /// The maximum of the objective, with its certificate and covariances.
    fn optimum<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        let ensemble = self.ensemble.clone();
        let best = solve_with_gauge(py, "the optimum", move |signals| {
            internal::optimum(&ensemble, &|event| signals.hear(event))
        })?;
        let fields = (best.rate, best.certificate, arrays::list(py, &best.covariances)?, best.value);
        py.import("mxl._results")?.getattr("Optimum")?.call1(fields)
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> PyResult<(Bound<'py, PyType>, Bound<'py, PyTuple>)> {
        Ok((
            py.get_type::<Self>(),
            (self.gains(py)?, &self.weights, &self.circuit_power, self.subbands, name_of(self.power_limit))
                .into_pyobject(py)?,
        ))
    }

    fn __repr__(&self) -> String {
        let tx_antennas = self.tx_antennas();
        let users = if tx_antennas.len() == 1 { "1 user".to_owned() } else { format!("{} users", tx_antennas.len()) };
        let mean = if self.outer.is_empty() { String::new() } else { format!(", the mean over {:?}", self.outer) };
        let mut problem = String::new();
        problem.extend(self.weights.as_ref().map(|weights| format!(", weights {weights:?}")));
        problem.extend(self.circuit_power.as_ref().map(|powers| format!(", circuit_power {powers:?}")));
        problem.extend((self.subbands > 1).then(|| format!(", {} subbands", self.subbands)));
        problem.extend((self.power_limit != PowerLimit::Total).then_some(", a power limit for each antenna"));
        let axes = ["", "frame or subcarrier, ", "frame, subcarrier, "][self.outer.len()];
        format!(
            "<mxl.Network: {users}, rx_antennas {}, tx_antennas {tx_antennas:?}{problem}{mean}; read as [user, {axes}rx, tx]>",
            self.rx_antennas()
        )
    }
}
