//! The JSON that a program reads and writes.

use serde_json::{Map, Value, json};

use crate::algorithm::custom::feedback::{Feedback, Gains};
use crate::algorithm::custom::interface::Setup;
use crate::input::{shortened, suggestion};
use crate::linalg::blocks::subbands_of;
use crate::linalg::{Complex64, Matrix};

const KEYS: [&str; 4] = ["covariances", "iterate", "handles_delay", "error"];
/// A line may have so many bytes, and so many more for each entry of the covariances.
const LINE_BYTES: usize = 1 << 16;
const ENTRY_BYTES: usize = 256;

/// It names only what differs from the paper's problem.
pub fn start(setup: &Setup) -> crate::Result<Value> {
    let option = |key: &str| Ok((key.to_owned(), setup.option(key)?.unwrap_or(Value::Null)));
    let options = setup.option_keys().map(option).collect::<crate::Result<Map<String, Value>>>()?;
    let mut start =
        json!({"antennas": setup.antennas(), "seed": setup.short_seed(), "frames": setup.frames(), "options": options});
    for (key, is_needed, value) in [
        ("feedback", setup.feedback() != Feedback::Sum, json!(setup.feedback())),
        ("subbands", setup.subbands() > 1, json!(setup.subbands())),
        ("serving", setup.serving().is_some(), json!(setup.serving())),
        ("saves_power", setup.saves_power(), json!(true)),
        ("power_limit", !setup.power_limit().is_total(), json!(setup.power_limit())),
        ("delay", setup.delay() > 0, json!(setup.delay())),
    ] {
        if is_needed {
            start[key] = value;
        }
    }
    Ok(json!({"start": start}))
}

pub fn gradients(gradients: &[Matrix]) -> Value {
    let of_user = |gradient: &Matrix| {
        let size = gradient.nrows();
        let subbands = Some(subbands_of(gradient)).filter(|&subbands| subbands > 1);
        let shape: Vec<usize> = subbands.into_iter().chain([size, size]).collect();
        complex(&shape, |index| gradient[(index / size % size, index / (size * size) * size + index % size)])
    };
    one_key("gradients", gradients.iter().map(of_user).collect())
}

pub fn gains(gains: Gains) -> Value {
    let networks: Vec<&[Matrix]> = gains.networks().collect();
    let of_user = |(user, first): (usize, &Matrix)| {
        let (rows, columns) = first.shape();
        let shape = [&gains.axes_in_front()[..], &[rows, columns]].concat();
        complex(&shape, |index| networks[index / first.len()][user][(index / columns % rows, index % columns)])
    };
    one_key("gains", networks[0].iter().enumerate().map(of_user).collect())
}

/// `json!` would copy the value.
fn one_key(key: &str, value: Value) -> Value {
    Value::Object(Map::from_iter([(key.to_owned(), value)]))
}

/// `entry` takes an index that counts along the last axis first.
fn complex(shape: &[usize], entry: impl Fn(usize) -> Complex64) -> Value {
    let mut parts = one_key("re", nested(shape, 0, &|index| entry(index).re));
    parts["im"] = nested(shape, 0, &|index| entry(index).im);
    parts
}

fn nested(shape: &[usize], index: usize, entry: &dyn Fn(usize) -> f64) -> Value {
    let Some((&length, rest)) = shape.split_first() else { return entry(index).into() };
    (0..length).map(|place| nested(rest, index * length + place, entry)).collect()
}

#[derive(Default)]
pub struct Answer {
    pub covariances: Vec<Matrix>,
    pub iterate: Option<Vec<Matrix>>,
    pub handles_delay: bool,
}

/// What the matrices of an answer must fit.
pub struct Sizes {
    pub antennas: Vec<usize>,
    pub subbands: usize,
}

impl Sizes {
    pub fn longest_line(&self) -> usize {
        LINE_BYTES + ENTRY_BYTES * self.subbands * self.antennas.iter().map(|size| size * size).sum::<usize>()
    }

    /// The outer error says what is wrong with the line. The inner one is the program's own.
    pub fn answer(&self, line: &[u8]) -> Result<Result<Answer, String>, String> {
        let keys: Map<String, Value> = serde_json::from_slice(line)
            .map_err(|error| format!("the answer is no JSON object on one line ({error}); print all else to stderr"))?;
        if let Some(key) = keys.keys().find(|key| !KEYS.contains(&key.as_str())) {
            return Err(format!("the answer has the unknown key `{}`; {}", shortened(key), suggestion(key, KEYS)));
        }
        if let Some(error) = keys.get("error") {
            return Ok(Err(error
                .as_str()
                .map_or_else(|| error.to_string(), str::to_owned)
                .replace(char::is_control, " ")));
        }
        let matrices = |key: &str| keys.get(key).map(|users| self.matrices(key, users)).transpose();
        // MATLAB writes an empty list for nothing.
        let has_iterate = keys.get("iterate").is_some_and(|users| !users.is_null() && *users != json!([]));
        let handles_delay = keys.get("handles_delay").map_or(Some(false), Value::as_bool);
        Ok(Ok(Answer {
            covariances: matrices("covariances")?.ok_or("the answer has no key `covariances`")?,
            iterate: if has_iterate { matrices("iterate")? } else { None },
            handles_delay: handles_delay.ok_or("`handles_delay` must be true or false")?,
        }))
    }

    fn matrices(&self, key: &str, users: &Value) -> Result<Vec<Matrix>, String> {
        // MATLAB writes a list of one user as that user's object.
        let users = users.as_array().map_or(std::slice::from_ref(users), Vec::as_slice);
        if users.len() != self.antennas.len() {
            return Err(format!("`{key}` has {} matrices for {} users", users.len(), self.antennas.len()));
        }
        let of_user = |(user, (parts, &size)): (usize, (&Value, &usize))| {
            self.matrix(parts, size).ok_or_else(|| {
                let subbands = if self.subbands > 1 { format!("{} subbands × ", self.subbands) } else { String::new() };
                format!("`{key}` of user {user} must have `re` and perhaps `im`, each with {subbands}{size} × {size} finite numbers")
            })
        };
        users.iter().zip(&self.antennas).enumerate().map(of_user).collect()
    }

    /// The subbands come side by side.
    fn matrix(&self, parts: &Value, size: usize) -> Option<Matrix> {
        let parts = parts.as_object().filter(|parts| parts.keys().all(|key| key == "re" || key == "im"))?;
        let numbers = |part: &Value| {
            let mut numbers = Vec::with_capacity(self.subbands * size * size);
            flatten(part, &[self.subbands, size, size], &mut numbers).then_some(numbers)
        };
        let real = numbers(parts.get("re")?)?;
        let imaginary = parts.get("im").map_or_else(|| Some(vec![0.0; real.len()]), numbers)?;
        Some(Matrix::from_fn(size, self.subbands * size, |row, column| {
            let index = (column / size * size + row) * size + column % size;
            Complex64::new(real[index], imaginary[index])
        }))
    }
}

/// Whether the nested lists have this shape. An axis of length 1 may be left out, as MATLAB does.
fn flatten(value: &Value, shape: &[usize], numbers: &mut Vec<f64>) -> bool {
    match (value, shape) {
        (Value::Number(number), []) => {
            numbers.extend(number.as_f64());
            true
        }
        (Value::Array(items), [length, rest @ ..]) if items.len() == *length => {
            items.iter().all(|item| flatten(item, rest, numbers))
        }
        (_, [1, rest @ ..]) => flatten(value, rest, numbers),
        _ => false,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::gaussian;
    use crate::testing::{cases, stream};

    fn read(antennas: &[usize], subbands: usize, line: &str) -> Result<Vec<Matrix>, String> {
        Ok(Sizes { antennas: antennas.to_vec(), subbands }.answer(line.as_bytes())??.covariances)
    }

    proptest! {
        #![proptest_config(cases(50))]
        #[test]
        fn what_is_written_reads_as_itself(antennas in prop::collection::vec(1..4usize, 1..4), subbands in 1..4usize) {
            let stream = &mut stream(0);
            let matrices: Vec<Matrix> = antennas.iter().map(|&size| gaussian(size, subbands * size, stream)).collect();
            let line = json!({"covariances": gradients(&matrices)["gradients"]}).to_string();
            prop_assert_eq!(read(&antennas, subbands, &line), Ok(matrices));
        }
    }

    #[test]
    fn an_inner_list_is_a_row_and_an_outer_one_a_subband() {
        let line = r#"{"covariances": [{"re": [[[1, 2], [3, 4]], [[5, 6], [7, 8]]]}]}"#;
        let rows = [1, 2, 5, 6, 3, 4, 7, 8].map(|entry| Complex64::from(f64::from(entry)));
        assert_eq!(read(&[2], 2, line), Ok(vec![Matrix::from_row_slice(2, 4, &rows)]));
    }

    #[test]
    fn matlabs_shapes_are_read_and_no_others() {
        let one = Ok(vec![Matrix::identity(1, 1)]);
        assert_eq!(read(&[1], 1, r#"{"covariances": {"re": 1, "im": 0}, "iterate": []}"#), one);
        assert_eq!(read(&[1], 1, r#"{"covariances": [{"re": [[1]], "im": [0]}]}"#), one);
        assert!(read(&[1], 2, r#"{"covariances": {"re": [1, 1]}}"#).is_ok());
        for parts in
            ["[0.5, 0, 0, 0.5]", "[[0.5, 0], [0]]", "0.5", "[[0.5, 0], [0, null]]", "[[1, 0], [0, 0]], \"imag\": 0"]
        {
            let refusal = read(&[2], 1, &format!(r#"{{"covariances": {{"re": {parts}}}}}"#)).unwrap_err();
            assert!(refusal.contains("2 × 2 finite numbers"), "{refusal}");
        }
    }
}
