//! A learner written in Python, behind the crate's trait.

use std::sync::Arc;

use mxl::internal::Fingerprint;
use mxl::{CustomLearner, Failure, Feedback, Gains, Matrix, PowerLimit, ScalarLearner, Setup};
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat};
use serde_json::Value;

use crate::network::name_of;
use crate::worker::Signals;
use crate::{arrays, values};

/// `mxl._convert.LearnerConfig`.
#[derive(FromPyObject)]
pub struct LearnerConfig {
    name: String,
    build: Py<PyAny>,
    coverage: Coverage,
    options: Vec<String>,
    takes_any_option: bool,
    takes_frames: bool,
    /// The options that have no default.
    required: Vec<String>,
}

/// `mxl._coverage.Coverage`.
#[derive(FromPyObject)]
struct Coverage {
    digest: String,
    watch_this_thread: Py<PyAny>,
    current_doubt: Py<PyAny>,
}

/// What an exception of a learner does.
#[derive(Clone)]
pub enum OnException {
    /// It ends all the work, and goes to the calling program as it is.
    Stop(Arc<Signals>),
    /// The command has no caller to catch it, so it fails its run, as an error in Rust does.
    FailRun,
}

impl OnException {
    fn call<T>(&self, work: impl FnOnce(Python) -> PyResult<T>) -> Result<T, Failure> {
        if matches!(self, Self::Stop(signals) if signals.is_stopped()) {
            return Err(mxl::Error::Cancelled.into());
        }
        let outcome = Python::try_attach(|py| work(py).map_err(|exception| self.take(py, exception)));
        Ok(outcome.ok_or("Python has ended")??)
    }

    fn take(&self, py: Python, exception: PyErr) -> String {
        let description = match self {
            Self::Stop(signals) => {
                signals.stop(exception);
                None
            }
            Self::FailRun => {
                let describe = || py.import("mxl._loading")?.call_method1("describe", (exception.into_value(py),));
                describe().ok().map(|text| text.to_string())
            }
        };
        description.unwrap_or_else(|| "it raised an exception".to_owned())
    }
}

impl LearnerConfig {
    pub fn register(self, on_exception: OnException) -> CustomLearner {
        let config = Arc::new(self);
        let own = config.clone();
        let learner = CustomLearner::new(&config.name, move |setup: &Setup| own.start(setup, &on_exception));
        let learner = if config.takes("subbands") { learner.handles_subbands() } else { learner };
        learner.covered_by(Fingerprint::new(config.coverage.digest.clone(), move || config.doubt()))
    }

    fn takes(&self, parameter: &str) -> bool {
        self.options.iter().any(|option| option == parameter)
    }

    fn doubt(&self) -> Option<String> {
        let doubt = Python::try_attach(|py| self.coverage.current_doubt.call0(py).ok()?.extract(py).ok());
        doubt.flatten().unwrap_or_else(|| Some("Python has ended".to_owned()))
    }

    fn start(&self, setup: &Setup, on_exception: &OnException) -> Result<Guest, Failure> {
        let others = setup.option_keys().filter(|_| self.takes_any_option);
        let mut options = serde_json::Map::new();
        if self.takes_frames {
            options.insert("frames".to_owned(), setup.frames().into());
        }
        for key in self.options.iter().map(String::as_str).chain(others) {
            if let Some(fact) = self.fact_of_problem(key, setup) {
                options.insert(key.to_owned(), fact);
                continue;
            }
            let value = setup.option::<Value>(key)?;
            if setup.option_keys().any(|given| given == key) {
                options.insert(key.to_owned(), value.unwrap_or_default());
            }
        }
        let (told, takes_it) = way_to_tell(setup);
        let methods = on_exception.call(|py| {
            self.coverage.watch_this_thread.call0(py)?;
            let options: Bound<PyDict> = values::dict(py, &options)?;
            let learner = self.build.bind(py).call((setup.antennas(), setup.short_seed()), Some(&options))?;
            let optional = |name: &str| {
                PyResult::Ok(learner.getattr_opt(name)?.filter(|own| own.is_callable()).map(Bound::unbind))
            };
            let Some(tell) = optional(told)? else { return Ok(None) };
            let ask = learner.getattr("ask")?.unbind();
            Ok(Some(Methods { ask, tell, iterate: optional("iterate")?, lost: optional("lost")? }))
        })?;
        let methods = methods.ok_or_else(|| format!("{takes_it} the method `{told}`"))?;
        Ok(Guest { methods: Some(methods), knows_delay: self.takes("delay"), on_exception: on_exception.clone() })
    }

    /// What a constructor's parameter of one of these names is given. On the paper's problem it keeps its own default.
    fn fact_of_problem(&self, key: &str, setup: &Setup) -> Option<Value> {
        let (fact, is_extended) = match key {
            _ if setup.option_keys().any(|given| given == key) => return None,
            "subbands" => (setup.subbands().into(), setup.subbands() > 1),
            "delay" => (setup.delay().into(), setup.delay() > 0),
            "power_limit" => (name_of(setup.power_limit()).into(), setup.power_limit() != PowerLimit::Total),
            "saves_power" => (setup.saves_power().into(), setup.saves_power()),
            "serving" => (
                setup.serving().map_or_else(|| vec![0; setup.antennas().len()], <[_]>::to_vec).into(),
                setup.serving().is_some(),
            ),
            _ => return None,
        };
        (is_extended || self.required.iter().any(|required| required == key)).then_some(fact)
    }
}

/// The method that takes this run's feedback, and the start of a sentence that says so.
fn way_to_tell(setup: &Setup) -> (&'static str, &'static str) {
    match setup.feedback() {
        Feedback::Gradient => ("tell_gradients", "`feedback: gradient` needs"),
        Feedback::Channel => ("tell_channel", "`feedback: channel` needs"),
        Feedback::Individual => ("tell_each", "`feedback: individual` needs"),
        _ if setup.serving().is_some() => ("tell_each", "several `cells` need"),
        _ => ("tell", "its entry has no `feedback: gradient` or `feedback: channel`, so it needs"),
    }
}

/// An answer that is no list of matrices fails its run alone, as an infeasible one does.
fn matrices(answer: &Bound<PyAny>) -> PyResult<Result<Vec<Matrix>, Failure>> {
    let py = answer.py();
    // A generator runs the learner's own code, whose ValueError must not pass for ours.
    let drained = if answer.hasattr(pyo3::intern!(py, "__next__"))? {
        answer.try_iter()?.take(1 << 20).collect::<PyResult<Vec<_>>>()?.into_pyobject(py)?
    } else {
        answer.clone()
    };
    match arrays::covariances(&drained) {
        Err(error) if error.is_instance_of::<PyValueError>(py) => Ok(Err(error.value(py).to_string().into())),
        other => other.map(Ok),
    }
}

struct Methods {
    ask: Py<PyAny>,
    /// The one of the four that this run calls.
    tell: Py<PyAny>,
    iterate: Option<Py<PyAny>>,
    lost: Option<Py<PyAny>>,
}

struct Guest {
    /// None only while it is dropped.
    methods: Option<Methods>,
    knows_delay: bool,
    on_exception: OnException,
}

impl Guest {
    fn methods(&self) -> Result<&Methods, Failure> {
        self.methods.as_ref().ok_or_else(|| "it is gone".into())
    }

    fn tell_with(
        &self,
        feedback: impl for<'py> FnOnce(Python<'py>) -> PyResult<Bound<'py, PyAny>>,
    ) -> Result<(), Failure> {
        let tell = &self.methods()?.tell;
        self.on_exception.call(|py| tell.bind(py).call1((feedback(py)?,)).map(drop))
    }
}

impl ScalarLearner for Guest {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        let ask = &self.methods()?.ask;
        self.on_exception.call(|py| matrices(&ask.bind(py).call0()?))?
    }

    fn tell(&mut self, rate: f64) -> Result<(), Failure> {
        self.tell_with(|py| Ok(PyFloat::new(py, rate).into_any()))
    }

    fn tell_each(&mut self, rates: &[f64]) -> Result<(), Failure> {
        self.tell_with(|py| Ok(PyArray1::from_slice(py, rates).into_any()))
    }

    fn tell_gradients(&mut self, gradients: &[Matrix]) -> Result<(), Failure> {
        self.tell_with(|py| Ok(arrays::list(py, gradients)?.into_any()))
    }

    fn tell_channel(&mut self, gains: Gains) -> Result<(), Failure> {
        let networks: Vec<Vec<Matrix>> = gains.networks().map(<[Matrix]>::to_vec).collect();
        self.tell_with(|py| Ok(arrays::stacks(py, &gains.axes_in_front(), &networks)?.into_any()))
    }

    fn handles_delay(&self, delay: usize) -> bool {
        self.methods().is_ok_and(|methods| methods.lost.is_some()) && (delay == 0 || self.knows_delay)
    }

    fn lost(&mut self) -> Result<(), Failure> {
        let Some(lost) = &self.methods()?.lost else { return Ok(()) };
        self.on_exception.call(|py| lost.call0(py).map(drop))
    }

    fn iterate(&mut self) -> Result<Option<Vec<Matrix>>, Failure> {
        let Some(iterate) = &self.methods()?.iterate else { return Ok(None) };
        let answer = self.on_exception.call(|py| {
            let answer = iterate.bind(py).call0()?;
            (!answer.is_none()).then(|| matrices(&answer)).transpose()
        })?;
        answer.transpose()
    }
}

impl Drop for Guest {
    /// With the GIL, so that the learner is freed with its run.
    fn drop(&mut self) {
        Python::try_attach(|_| drop(self.methods.take()));
    }
}
