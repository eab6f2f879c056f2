//! The manifest of a stored folder keeps the defaults that it was written with.

use serde_json::Value;

use super::Manifest;
use super::figure::Quantity;
use crate::input::OneOrMany;
use crate::measure::Measure;

/// From this format on, one measure serves all outputs, and bands are paired.
const FORMAT_OF_ONE_MEASURE: u32 = 3;

/// `written` is the manifest as it stands in a folder of this format. A `measure` that was added to it since then counts.
pub fn keep_defaults_of(format: u32, written: &Value, manifest: &mut Manifest) {
    if format >= FORMAT_OF_ONE_MEASURE {
        return;
    }
    for figure in &mut manifest.figures {
        figure.paired.get_or_insert(false);
    }
    if !written["measure"].is_null() {
        return;
    }
    manifest.table.of.get_or_insert(Measure::Last);
    for figure in &mut manifest.figures {
        if !matches!(figure.y, Some(Quantity::Gain | Quantity::TimePerFrame)) {
            figure.of.get_or_insert(OneOrMany::One(Measure::Average));
        }
    }
}
