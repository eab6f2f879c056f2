//! From a variable's numbers to complex amplitudes.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::channel::power::amplitude;
use crate::error::{Result, bad, require};
use crate::formats::array::{Array, Join};
use crate::formats::parts::{AngleUnit, Form, has_word, is_in_decibels};
use crate::formats::variables::Node;
use crate::input::shortened;
use crate::linalg::Complex64;

pub const ASK_FOR_VALUES: &str = "say what they are with `values: amplitude`, `power` or `db` (--values)";

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum Values {
    /// The entries of the channel themselves.
    Amplitude,
    /// Their squares.
    Power,
    /// Gains in decibels, which are negative for a loss.
    Db,
}

impl Values {
    pub fn to_amplitudes(self, node: &Node) -> Result<Node> {
        let root = |power: Complex64| {
            require!(power.re >= 0.0 || power.is_nan(), "values: a power is {}, and no power is negative", power.re);
            Ok(power.re.sqrt().into())
        };
        node.map_arrays(&|array| match self {
            Self::Amplitude => Ok(array.clone()),
            _ if array.is_complex => {
                Err(bad!("values: the entries are complex, and so are amplitudes; leave `values` out"))
            }
            Self::Power => Ok(array.mapped(root)),
            Self::Db => Ok(array.mapped(|level| Ok(amplitude(level.re).into()))),
        })
    }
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
    let unit = stated_unit(node).filter(|unit| is_in_decibels(unit) || has_word(unit, &["w", "mw", "watt", "watts"]));
    let of_unit = unit.map(|unit| format!("their unit is {}", shortened(unit)));
    of_unit.or(is_in_decibels(own_name(name)).then(|| "their name says dB".to_owned()))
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
