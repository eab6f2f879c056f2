//! What a dataset's attributes say of its numbers, by the conventions of netCDF: which are missing, and their scale.

use std::ops::RangeInclusive;

use super::attributes::{Attributes, decode};
use super::dataset::Dataset;
use crate::error::{Result, bad, require};
use crate::formats::array::Array;
use crate::linalg::Complex64;
use crate::warning::Note;

#[derive(Clone, PartialEq)]
pub struct Packing {
    /// The stored values that stand where there is no number.
    fill_values: Vec<Complex64>,
    /// A stored value outside this range is missing too.
    valid: RangeInclusive<f64>,
    /// Where signed integers stand for unsigned ones, this is added to the negative.
    wrap: f64,
    scale: Option<f64>,
    offset: Option<f64>,
}

impl Packing {
    const NONE: Self = Self {
        fill_values: Vec::new(),
        valid: f64::NEG_INFINITY..=f64::INFINITY,
        wrap: 0.0,
        scale: None,
        offset: None,
    };

    pub fn read(attributes: &Attributes, dataset: &Dataset) -> Result<Self> {
        let numbers = |name: &str| attributes.numbers(name, &dataset.element);
        let single = |name: &str| match numbers(name)?[..] {
            _ if !attributes.has(name) => Ok(None),
            [value] if value.im == 0.0 && value.re.is_finite() => Ok(Some(value.re)),
            _ => Err(bad!("its attribute {name} is not one real number; apply it yourself, and save the result")),
        };
        let valid = match numbers("valid_range")?[..] {
            [low, high] => low.re..=high.re,
            _ => single("valid_min")?.unwrap_or(f64::NEG_INFINITY)..=single("valid_max")?.unwrap_or(f64::INFINITY),
        };
        // HDF5's own fill value counts unless it is 0, which is its default. netCDF gives bytes one too, but tells its
        // readers to take that as data.
        let is_data = dataset.element.size == 1 && attributes.has("DIMENSION_LIST");
        let mut fill_values = decode(&dataset.fill, &dataset.element)?;
        fill_values.retain(|value| *value != Complex64::ZERO && !is_data);
        fill_values.extend(numbers("_FillValue")?);
        fill_values.extend(numbers("missing_value")?);
        fill_values.retain(|value| value.is_finite());
        let is_unsigned = attributes.starts_with("_Unsigned", "true");
        let wrap = if is_unsigned { 256f64.powi(dataset.element.size as i32) } else { 0.0 };
        Ok(Self { fill_values, valid, wrap, scale: single("scale_factor")?, offset: single("add_offset")? })
    }

    /// With its true values, and NaN for those that are missing.
    pub fn unpack(&self, array: &Array) -> Result<Array> {
        if *self == Self::NONE {
            return Ok(array.clone());
        }
        require!(
            !array.is_complex || (self.offset.unwrap_or(0.0) == 0.0 && self.wrap == 0.0),
            "its attribute add_offset or _Unsigned may be meant for one part of its complex numbers or for both; apply it \
             yourself, and save the result"
        );
        let packing = self.clone();
        let is_complex = array.is_complex;
        let mut unpacked = array.mapped(move |stored| Ok(packing.value_of(stored, is_complex)));
        unpacked.holds_counts &= self.scale.is_none();
        for (name, value) in [("scale_factor", self.scale), ("add_offset", self.offset)] {
            unpacked.remarks.extend(value.map(|value| Note::Remark(format!("{name} {value:e} applied"))));
        }
        Ok(unpacked)
    }

    fn value_of(&self, stored: Complex64, is_complex: bool) -> Complex64 {
        // A fill value may be stated with more digits than the entries have, and once for both parts.
        let is_fill =
            |found: Complex64| self.fill_values.iter().any(|fill| (found - fill).l1_norm() <= 1e-7 * fill.l1_norm());
        let value = if stored.re < 0.0 { stored + self.wrap } else { stored };
        let is_valid = self.valid.contains(&value.re) && (!is_complex || self.valid.contains(&value.im));
        if is_fill(stored) || (stored.re == stored.im && is_fill(stored.re.into())) || !is_valid {
            return f64::NAN.into();
        }
        value * self.scale.unwrap_or(1.0) + self.offset.unwrap_or(0.0)
    }
}
