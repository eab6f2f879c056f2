//! Manifests, claims and channels. `mxl/_study.py` gives these their signatures.

use std::path::PathBuf;
use std::sync::Arc;

use mxl::internal::{self, DocumentSource, ExportedResults, Series};
use numpy::PyArray1;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};

use crate::custom::{LearnerConfig, OnException};
use crate::errors::{unexpected, whole};
use crate::worker::{Signals, on_pool, wait_for};
use crate::{arrays, values};

fn path(place: &str, object: &Bound<PyAny>, expected: &str) -> PyResult<PathBuf> {
    object.extract().map_err(|_| unexpected(place, object, expected))
}

fn source(what: &str, object: &Bound<PyAny>) -> PyResult<DocumentSource> {
    if values::is_mapping(object)? {
        return values::read("", object).map(DocumentSource::Keys);
    }
    path(what, object, "a dict, a path or the name of a bundled one").map(DocumentSource::Name)
}

/// Dotted keys with their values as YAML, of which JSON is a part.
fn assignments(overrides: &Bound<PyAny>) -> PyResult<Vec<(String, String)>> {
    match values::read("set", overrides)? {
        serde_json::Value::Null => Ok(Vec::new()),
        serde_json::Value::Object(map) => Ok(map.into_iter().map(|(key, value)| (key, value.to_string())).collect()),
        _ => Err(unexpected("set", overrides, "a dict of dotted keys and their values")),
    }
}

/// What `run` and `verify` have in common: `mxl._study.RunOptions`.
#[derive(FromPyObject)]
pub struct RunOptions<'py> {
    learners: Vec<LearnerConfig>,
    overrides: Bound<'py, PyAny>,
    threads: Bound<'py, PyAny>,
    progress: Option<Bound<'py, PyAny>>,
}

/// Runs a manifest, and gives the fields of `Results`, with the warnings to raise as `announced`.
#[pyfunction]
pub fn run<'py>(
    manifest: &Bound<'py, PyAny>,
    out: Option<&Bound<'py, PyAny>>,
    quick: bool,
    force: bool,
    overwrite: bool,
    options: RunOptions<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let py = manifest.py();
    let source = source("manifest", manifest)?;
    let out = out.map(|out| path("out", out, "the path of a folder")).transpose()?;
    let assignments = assignments(&options.overrides)?;
    let threads = whole("threads", &options.threads)?;
    let signals = Arc::<Signals>::default();
    let learners: Vec<_> =
        options.learners.into_iter().map(|config| config.register(OnException::Stop(signals.clone()))).collect();

    let exported = wait_for(py, &signals, options.progress.as_ref(), move |signals| {
        let calls_python = !learners.is_empty();
        let mut experiment = internal::experiment(source)?.force(force).overwrite(overwrite);
        if quick {
            experiment = experiment.quick()?;
        }
        for (key, value) in assignments {
            experiment = experiment.set(&key, value)?;
        }
        let experiment = learners.into_iter().fold(experiment, mxl::Experiment::learner);
        on_pool(threads, calls_python, || internal::run(&experiment, out, |event| signals.hear(event)))
    })?;
    result_fields(py, exported)
}

/// Reads an output folder, and gives the fields of `Results`.
#[pyfunction]
pub fn open_results<'py>(folder: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyDict>> {
    let py = folder.py();
    let folder = path("folder", folder, "the path of an output folder")?;
    result_fields(py, wait_for(py, &Arc::default(), None, move |_| internal::open_results(&folder))?)
}

fn result_fields(py: Python, exported: ExportedResults) -> PyResult<Bound<PyDict>> {
    let traces = PyDict::new(py);
    for (name, series) in exported.traces {
        match series {
            Series::Counts(counts) => traces.set_item(name, PyArray1::from_vec(py, counts))?,
            Series::Numbers(numbers) => traces.set_item(name, PyArray1::from_vec(py, numbers))?,
            Series::Repeated(stretches) => {
                let mut column = Vec::new();
                for (value, rows) in stretches {
                    column.extend(std::iter::repeat_n(values::object(py, &value)?, rows));
                }
                traces.set_item(name, column)?;
            }
        }
    }
    let covariances = exported.covariances.iter().map(|own| arrays::list(py, own)).collect::<PyResult<Vec<_>>>()?;
    let fields = values::dict(py, &exported.fields)?;
    fields.set_item("traces", traces)?;
    fields.set_item("covariances", covariances)?;
    Ok(fields)
}

/// Checks a claim, and gives the fields of `Report`.
#[pyfunction]
pub fn verify<'py>(
    claim: &Bound<'py, PyAny>,
    seed: &Bound<'py, PyAny>,
    full: bool,
    options: RunOptions<'py>,
) -> PyResult<Bound<'py, PyDict>> {
    let py = claim.py();
    let source = source("claim", claim)?;
    let seed = whole("seed", seed)?;
    let assignments = assignments(&options.overrides)?;
    let threads = whole("threads", &options.threads)?;
    let signals = Arc::<Signals>::default();
    let learners: Vec<_> =
        options.learners.into_iter().map(|config| config.register(OnException::Stop(signals.clone()))).collect();

    let exported = wait_for(py, &signals, options.progress.as_ref(), move |signals| {
        let calls_python = !learners.is_empty();
        let mut claim = internal::claim(source)?;
        if full {
            claim = claim.full()?;
        }
        for (key, value) in assignments {
            claim = claim.set(&key, value)?;
        }
        let claim = learners.into_iter().fold(claim, mxl::Claim::learner);
        let report = on_pool(threads, calls_python, || claim.check_with(seed, |event| signals.hear(event)))?;
        Ok(internal::export_report(&report))
    })?;
    values::dict(py, &exported)
}

/// Draws or reads a channel, and gives each user's gains, and the warnings about them.
#[pyfunction]
pub fn channel<'py>(
    keys: &Bound<'py, PyAny>,
    seed: &Bound<'py, PyAny>,
    run: &Bound<'py, PyAny>,
    frames: Option<&Bound<'py, PyAny>>,
    progress: &Bound<'py, PyAny>,
) -> PyResult<(Bound<'py, PyList>, Bound<'py, PyAny>)> {
    let py = keys.py();
    let keys = values::read("", keys)?;
    let seed = whole("seed", seed)?;
    let run = whole("run", run)?;
    let frames = frames.map(|frames| whole("frames", frames)).transpose()?;
    let drawn = wait_for(py, &Arc::default(), Some(progress), move |_| internal::draw(keys, seed, run, frames))?;
    Ok((arrays::stacks(py, &drawn.outer, &drawn.networks)?, values::object(py, &drawn.warnings)?))
}
