//! Array-likes in, and fresh NumPy arrays out. No array shares memory with the crate.

use mxl::internal::check_array_size;
use mxl::{Complex64, Matrix};
use numpy::ndarray::{Array, ArrayView2, IxDyn};
use numpy::prelude::*;
use numpy::{PyArray2, PyArrayDyn, PyUntypedArray};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use crate::errors::{bad, raised, unexpected};

/// Any array-like of numbers, as NumPy sees it.
pub fn numeric<'py>(place: &str, object: &Bound<'py, PyAny>) -> PyResult<Bound<'py, PyUntypedArray>> {
    let py = object.py();
    let converted = py.import("mxl._convert")?.call_method1("numeric", (object,)).map_err(|error| {
        if error.is_instance_of::<PyException>(py) { bad(format!("{place}: {}", error.value(py))) } else { error }
    })?;
    let array = converted.cast_into::<PyUntypedArray>()?;
    check_array_size(array.len()).map_err(|error| bad(format!("{place}: {error}")))?;
    Ok(array)
}

/// A new array in C's order, aligned and in this machine's byte order.
pub fn complex<'py>(array: &Bound<'py, PyUntypedArray>) -> PyResult<Bound<'py, PyArrayDyn<Complex64>>> {
    Ok(array.call_method1("astype", ("complex128", "C"))?.cast_into()?)
}

fn each_user<'py>(what: &str, users: &Bound<'py, PyAny>) -> PyResult<Vec<Bound<'py, PyAny>>> {
    if let Ok(list) = users.cast_exact::<PyList>() {
        return Ok(list.iter().collect());
    }
    // The rows of an `np.matrix` are matrices again, and would each pass for a user.
    if let Ok(&[_, columns]) = users.cast::<PyUntypedArray>().map(|array| array.shape()) {
        return Err(bad(format!(
            "{what}: found one matrix, whose rows have the shape [{columns}]; expected a list with one matrix for each \
             user, so for one user write [matrix]"
        )));
    }
    let is_sequence =
        !(users.is_instance_of::<PyDict>() || users.is_instance_of::<PyString>() || users.is_instance_of::<PyBytes>());
    let items = users.try_iter().ok().filter(|_| is_sequence);
    // The crate refuses far fewer users, and an iterator may have no end.
    items.ok_or_else(|| unexpected(what, users, "a list with one matrix for each user"))?.take(1 << 20).collect()
}

fn copied(view: ArrayView2<Complex64>) -> Matrix {
    Matrix::from_fn(view.nrows(), view.ncols(), |row, column| view[[row, column]])
}

fn covariance(user: usize, object: &Bound<PyAny>) -> PyResult<Matrix> {
    let ready = object.cast_exact::<PyArray2<Complex64>>().ok();
    if let Some(array) = ready.filter(|array| array.is_contiguous() && array.is_aligned()) {
        return Ok(copied(array.try_readonly()?.as_array()));
    }
    let place = format!("the covariance of user {user}");
    let array = numeric(&place, object)?;
    let numbers = complex(&array)?;
    match *array.shape() {
        [_, _] => Ok(copied(numbers.cast_into::<PyArray2<Complex64>>()?.readonly().as_array())),
        // The crate has the covariances of the subbands side by side.
        [subbands, size, columns] if size == columns => {
            let numbers = numbers.readonly();
            let view = numbers.as_array();
            Ok(Matrix::from_fn(size, subbands * size, |row, column| view[[column / size, row, column % size]]))
        }
        ref shape => {
            Err(bad(format!("{place} has the shape {shape:?}; expected a square matrix, or one for each subband")))
        }
    }
}

pub fn covariances(users: &Bound<PyAny>) -> PyResult<Vec<Matrix>> {
    each_user("covariances", users)?.iter().enumerate().map(|(user, object)| covariance(user, object)).collect()
}

/// The axes in front of the matrices, and the gains of the network at each of their places.
pub fn gains(users: &Bound<PyAny>, most_axes_in_front: usize) -> PyResult<(Vec<usize>, Vec<Vec<Matrix>>)> {
    let mut outer = Vec::new();
    let mut networks = vec![Vec::new()];
    let mut entries = 0;
    for (user, object) in each_user("gains", users)?.iter().enumerate() {
        let place = format!("the gains of user {user}");
        let array = numeric(&place, object)?;
        let shape = array.shape().to_vec();
        let Some((front, &[rows, columns])) =
            shape.split_last_chunk().filter(|_| !array.is_empty() && shape.len() <= most_axes_in_front + 2)
        else {
            let expected = "a matrix [rx, tx], with perhaps frames and subcarriers in front, in a list of users";
            return Err(bad(format!("{place} have the shape {shape:?}; expected {expected}")));
        };
        // Each matrix costs about four entries of its own.
        entries += array.len() + 4 * front.iter().product::<usize>();
        check_array_size(entries).map_err(raised)?;
        if user == 0 {
            outer = front.to_vec();
            networks.resize(outer.iter().product(), Vec::new());
        } else if front != outer {
            return Err(bad(format!(
                "{place} have the axes {front:?} in front of their matrices, and user 0's {outer:?}"
            )));
        }
        let numbers = complex(&array)?.readonly();
        for (network, matrix) in networks.iter_mut().zip(numbers.as_slice()?.chunks_exact(rows * columns)) {
            network.push(Matrix::from_row_slice(rows, columns, matrix));
        }
    }
    Ok((outer, networks))
}

/// Each user's covariance or gradient. With subbands it is [subband, tx, tx].
pub fn list<'py>(py: Python<'py>, matrices: &[Matrix]) -> PyResult<Bound<'py, PyList>> {
    let array = |matrix: &Matrix| {
        let size = matrix.nrows();
        if !matrix.is_square() {
            let entry = |(subband, row, column): (usize, usize, usize)| matrix[(row, subband * size + column)];
            return Array::from_shape_fn((matrix.ncols() / size, size, size), entry).into_pyarray(py).into_any();
        }
        let array = PyArray2::<Complex64>::zeros(py, [size, size], false);
        for ((row, column), entry) in array.readwrite().as_array_mut().indexed_iter_mut() {
            *entry = matrix[(row, column)];
        }
        array.into_any()
    };
    PyList::new(py, matrices.iter().map(array))
}

/// The inverse of [`gains`].
pub fn stacks<'py>(py: Python<'py>, outer: &[usize], networks: &[Vec<Matrix>]) -> PyResult<Bound<'py, PyList>> {
    let stack = |(user, first): (usize, &Matrix)| {
        let shape = [outer, &[first.nrows(), first.ncols()]].concat();
        let mut entries = Vec::with_capacity(networks.len() * first.len());
        for network in networks {
            entries.extend_from_slice(network[user].transpose().as_slice());
        }
        Array::from_shape_vec(IxDyn(&shape), entries).expect("all networks have one shape").into_pyarray(py)
    };
    PyList::new(py, networks[0].iter().enumerate().map(stack))
}

/// NumPy would drop an imaginary part with only a warning.
pub fn real(place: &str, rate: &Bound<PyAny>) -> PyResult<f64> {
    if let Ok(rate) = rate.cast::<pyo3::types::PyFloat>() {
        return Ok(rate.value());
    }
    let array = numeric(place, rate)?;
    let number = array.call_method0("item").and_then(|item| item.extract());
    number.map_err(|_| unexpected(place, rate, "one real number"))
}

pub fn items<'py>(place: &str, list: &Bound<'py, PyAny>, expected: &str) -> PyResult<Vec<Bound<'py, PyAny>>> {
    numeric(place, list)?.try_iter().map_err(|_| unexpected(place, list, expected))?.collect()
}

pub fn reals(place: &str, list: &Bound<PyAny>, expected: &str) -> PyResult<Vec<f64>> {
    items(place, list, expected)?.iter().map(|item| real(place, item)).collect()
}

pub fn real_or_reals(place: &str, object: &Bound<PyAny>) -> PyResult<Vec<f64>> {
    if numeric(place, object)?.ndim() == 0 { Ok(vec![real(place, object)?]) } else { reals(place, object, "numbers") }
}
