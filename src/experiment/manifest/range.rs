//! A range of numbers, as sweeps, searches and the grids of claims write it.

use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::error::{Result, bad, require};
use crate::input::schema;
use crate::limits::SWEEP_POINTS;

/// Both ends are included; `to` only if a step reaches it.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct NumberRange {
    pub from: f64,
    pub to: f64,
    #[serde(skip_serializing_if = "Option::is_none")]
    step: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 2, max = SWEEP_POINTS))]
    count: Option<usize>,
    /// Whether the `count` values have equal ratios, and not equal differences. Default: false. The grid of a claim needs it written.
    #[serde(skip_serializing_if = "Option::is_none")]
    log: Option<bool>,
}

impl NumberRange {
    pub fn read(written: &Value) -> Result<Self> {
        static SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<NumberRange>);
        schema::read(&SCHEMA, written.clone())
    }

    pub fn leaves_spacing_open(self) -> bool {
        self.count.is_some() && self.log.is_none()
    }

    /// The values for this key. No schema converts an option of a custom learner, so its values all have one type: whole
    /// numbers only if every value is one.
    pub fn values_for(self, key: &str) -> Result<Vec<Value>> {
        let values = self.values()?;
        Ok(if is_option(key) && values.iter().any(Value::is_f64) { with_decimal_points(values) } else { values })
    }

    fn values(self) -> Result<Vec<Value>> {
        let Self { from, to, step, count, log } = self;
        let log = log.unwrap_or(false);
        let (step, count) = match (step, count) {
            (Some(step), None) if !log => {
                let steps = (to - from) / step + 1e-9;
                require!(step != 0.0 && steps >= 0.0, "a step of {step} never leads from {from} to {to}");
                require!(steps < SWEEP_POINTS as f64, "there are more than the limit of {SWEEP_POINTS} points");
                (step, steps as usize + 1)
            }
            (None, Some(count)) if log => {
                require!(from > 0.0 && to > 0.0, "with `log`, from and to must be above 0");
                ((to.log10() - from.log10()) / (count - 1) as f64, count)
            }
            (None, Some(count)) => ((to - from) / (count - 1) as f64, count),
            _ => {
                return Err(bad!(
                    "a range is {{from, to, step}}, {{from, to, count}} or {{from, to, count, log: true}}"
                ));
            }
        };
        let is_whole = !log && from.fract() == 0.0 && step.fract() == 0.0;
        let value = |index: usize| {
            let steps = index as f64 * step;
            let value = if log { from * 10f64.powf(steps) } else { from + steps };
            let is_zero = !log && value.abs() < 1e-9 * step.abs();
            // Twelve digits make 0.30000000000000004 the 0.3 that was meant.
            let value: f64 = if is_whole {
                value
            } else if is_zero {
                0.0
            } else {
                format!("{value:.11e}").parse().unwrap_or(value)
            };
            as_written(value)
        };
        Ok((0..count).map(value).collect())
    }
}

/// A whole number has no decimal point.
pub fn as_written(value: f64) -> Value {
    if value.fract() == 0.0 && value.abs() < 9e15 { Value::from(value as i64) } else { Value::from(value) }
}

pub fn with_decimal_points(numbers: Vec<Value>) -> Vec<Value> {
    numbers.iter().map(|number| number.as_f64().into()).collect()
}

/// Whether a dotted key leads into the options of a custom learner.
pub fn is_option(key: &str) -> bool {
    key.split('.').rev().skip(1).any(|part| part == "options")
}
