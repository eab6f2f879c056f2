//! From a variable's numbers to complex amplitudes.

use std::sync::Arc;

use crate::error::{Result, bad, require};
use crate::formats::array::{Array, Join};
use crate::formats::parts::{AngleUnit, Form, Values, is_in_decibels, names_a_loss};
use crate::formats::variables::Node;
use crate::input::shortened;
use crate::linalg::Complex64;

pub const ASK_FOR_VALUES: &str = "say what they are with `values: amplitude`, `power`, `db` or `loss-db` (--values)";

pub fn to_amplitudes(name: &str, node: &Node, values: Values) -> Result<Node> {
    // Some files keep gains under the name of a loss, and their sign shows that.
    let loss = (values == Values::Db && names_a_loss(own_name(name))).then(|| name.to_owned());
    let amplitude = move |entry: Complex64| {
        if let Some(name) = loss.as_ref().filter(|_| entry.re > 0.0) {
            return Err(bad!(
                "`{name}` is named like a loss, and would be read as a gain of {} dB; give `values: loss-db` (--values)",
                entry.re
            ));
        }
        Ok(values.amplitude(entry.re)?.into())
    };
    node.map_arrays(&|array| match values {
        Values::Amplitude => Ok(array.clone()),
        _ if array.is_complex => {
            Err(bad!("values: the entries are complex, and so are amplitudes; leave `values` out"))
        }
        _ => Ok(array.mapped(amplitude.clone())),
    })
}

/// Without its groups, whose names say nothing of its unit.
fn own_name(name: &str) -> &str {
    name.rsplit(['.', '/']).next().unwrap_or(name)
}

fn stated_unit(node: &Node) -> Option<&String> {
    node.arrays().into_iter().find_map(|array: &Array| array.unit.as_ref())
}

/// Why a real variable may hold something else than amplitudes, if its name or its unit suggests that.
pub fn doubt(name: &str, node: &Node) -> Option<String> {
    let is_other = |text: &str| Values::named_in(text) != Values::Amplitude || names_a_loss(text);
    let unit = stated_unit(node).filter(|unit| is_other(unit) || unit.eq_ignore_ascii_case("w"));
    let of_unit = unit.map(|unit| format!("their unit is {}", shortened(unit)));
    of_unit.or(is_other(own_name(name)).then(|| "their name says dB, a power or a loss".to_owned()))
}

/// What the magnitudes beside some phases are. In `amp_10dB`, the decibels may be those of an SNR.
pub fn of_magnitudes(name: &str, node: &Node) -> Result<Values> {
    let Some(doubt) = doubt(name, node) else { return Ok(Values::Amplitude) };
    let before_unit = own_name(name).to_lowercase().rsplit_once("db").map(|(before, _)| before.to_owned());
    let is_named = before_unit.is_some_and(|before| !before.ends_with(|c: char| c.is_ascii_digit()));
    require!(
        stated_unit(node).map_or(is_named, |unit| is_in_decibels(unit)),
        "the entries of `{name}` may be no amplitudes, as {doubt}; {ASK_FOR_VALUES}"
    );
    Ok(Values::Db)
}

/// The unit that a variable's name and its attribute state.
pub fn unit_of_phases(name: &str, node: &Node) -> Result<Option<AngleUnit>> {
    let named = AngleUnit::named_in(own_name(name));
    let Some(stated) = stated_unit(node) else { return Ok(named) };
    let unit = AngleUnit::named_in(stated).filter(|&unit| named.is_none_or(|named| named == unit));
    let remedy = "give `phase_unit: degrees` or `radians` (--phase-unit)";
    unit.map(Some)
        .ok_or_else(|| bad!("the unit `{}` of `{name}` leaves its angles in doubt; {remedy}", shortened(stated)))
}

pub fn join(first: &Node, second: &Node, form: Form) -> Result<Node> {
    let join: Join = Arc::new(move |first, second| form.join(first, second));
    first.zip_arrays(second, &|first, second| first.joined(second, join.clone()))
}
