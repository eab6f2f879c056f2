//! A learner written in Python, behind the crate's trait.

use std::sync::Arc;

use mxl::{CustomLearner, Failure, Matrix, ScalarLearner, Setup};
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::Value;

use crate::worker::Signals;
use crate::{arrays, values};

/// `mxl._convert.LearnerConfig`.
#[derive(FromPyObject)]
pub struct LearnerConfig {
    name: String,
    build: Py<PyAny>,
    fingerprint: Option<String>,
    options: Vec<String>,
    takes_any_option: bool,
    takes_frames: bool,
    /// The options that have no default.
    required: Vec<String>,
}

impl LearnerConfig {
    pub fn register(mut self, signals: &Arc<Signals>) -> CustomLearner {
        let signals = signals.clone();
        let fingerprint = self.fingerprint.take();
        let handles_subbands = self.options.iter().any(|option| option == "subbands");
        let learner = CustomLearner::new(self.name.clone(), move |setup: &Setup| self.start(setup, &signals));
        let learner = if handles_subbands { learner.handles_subbands() } else { learner };
        match fingerprint {
            Some(fingerprint) => learner.fingerprint(fingerprint),
            None => learner,
        }
    }

    fn start(&self, setup: &Setup, signals: &Arc<Signals>) -> Result<Guest, Failure> {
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
        // NumPy's older generators and much else take no seed of more than 32 bits.
        let seed = setup.seed() >> 32;
        let guest = call(signals, |py| {
            let options: Bound<PyDict> = values::dict(py, &options)?;
            let learner = self.build.bind(py).call((setup.antennas(), seed), Some(&options))?;
            let optional = |name: &str| PyResult::Ok(learner.getattr_opt(name)?.map(Bound::unbind));
            let methods = Methods {
                ask: learner.getattr("ask")?.unbind(),
                tell: learner.getattr("tell")?.unbind(),
                tell_each: optional("tell_each")?,
                iterate: optional("iterate")?,
            };
            Ok(Guest { methods: Some(methods), signals: signals.clone() })
        })?;
        if setup.serving().is_some() && guest.methods()?.tell_each.is_none() {
            return Err(
                "several `cells` need the method `tell_each`, which gets the rate of each user's own cell".into()
            );
        }
        Ok(guest)
    }

    /// What a constructor's parameter `subbands` or `serving` is given. On the paper's problem it keeps its own default.
    fn fact_of_problem(&self, key: &str, setup: &Setup) -> Option<Value> {
        let (fact, is_extended) = match key {
            _ if setup.option_keys().any(|given| given == key) => return None,
            "subbands" => (setup.subbands().into(), setup.subbands() > 1),
            "serving" => (
                setup.serving().map_or_else(|| vec![0; setup.antennas().len()], <[_]>::to_vec).into(),
                setup.serving().is_some(),
            ),
            _ => return None,
        };
        (is_extended || self.required.iter().any(|required| required == key)).then_some(fact)
    }
}

/// An exception ends all the work, and goes to the caller as it is.
fn call<T>(signals: &Signals, work: impl FnOnce(Python) -> PyResult<T>) -> Result<T, Failure> {
    if signals.is_stopped() {
        return Err(mxl::Error::Cancelled.into());
    }
    let outcome = Python::try_attach(|py| work(py).map_err(|exception| signals.stop(exception)).ok());
    outcome.flatten().ok_or_else(|| "it raised an exception".into())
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
    tell: Py<PyAny>,
    tell_each: Option<Py<PyAny>>,
    iterate: Option<Py<PyAny>>,
}

struct Guest {
    /// None only while it is dropped.
    methods: Option<Methods>,
    signals: Arc<Signals>,
}

impl Guest {
    fn methods(&self) -> Result<&Methods, Failure> {
        self.methods.as_ref().ok_or_else(|| "it is gone".into())
    }
}

impl ScalarLearner for Guest {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        let ask = &self.methods()?.ask;
        call(&self.signals, |py| matrices(&ask.bind(py).call0()?))?
    }

    fn tell(&mut self, rate: f64) -> Result<(), Failure> {
        let tell = &self.methods()?.tell;
        call(&self.signals, |py| tell.bind(py).call1((rate,)).map(drop))
    }

    fn tell_each(&mut self, rates: &[f64]) -> Result<(), Failure> {
        let tell_each =
            self.methods()?.tell_each.as_ref().ok_or("`feedback: individual` needs the method `tell_each`")?;
        call(&self.signals, |py| tell_each.bind(py).call1((PyArray1::from_slice(py, rates),)).map(drop))
    }

    fn iterate(&mut self) -> Result<Option<Vec<Matrix>>, Failure> {
        let Some(iterate) = &self.methods()?.iterate else { return Ok(None) };
        let answer = call(&self.signals, |py| {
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
