//! From the saved learners of earlier releases to those of today.
//!
//! The release e7cc22e had no version, and saved `[{variant: fields}, awaits_rate]`, with the fields of its private structs. Version 1 has the
//! same names for the variables, with a dot for each nested struct, and it has plain lists in place of SIMD lanes.

use std::collections::BTreeMap;

use ciborium::{Value, cbor};
use serde::Deserialize;

use crate::algorithm::adaptive::misfit::Misfits;
use crate::algorithm::screen::OPENING;

const KINDS: [(&str, &str); 4] =
    [("Spsa", "mxl0+"), ("Auto", "mxl0-auto"), ("Iwf0", "iwf0"), ("Robust", "mxl0-robust")];
const NESTED: [&str; 4] = ["explorer", "explorer.active", "disturbance", "disturbance.rates"];
const LANES: usize = 4;

/// Matrices had `data`, and one number for each user had `batches`.
#[derive(Deserialize)]
struct InLanes {
    /// The antenna count of each user.
    layout: Vec<usize>,
    data: Option<Vec<[f64; LANES]>>,
    batches: Option<Vec<[f64; LANES]>>,
}

/// A learner that has a version is left as it is.
pub fn to_version_1(saved: Value) -> Option<Value> {
    let Some([learner, awaits_rate, ..]) = saved.as_array().map(Vec::as_slice) else { return Some(saved) };
    let (variant, fields) = learner.as_map()?.first()?;
    let (_, kind) = KINDS.into_iter().find(|(name, _)| variant.as_text() == Some(name))?;
    let fields: BTreeMap<String, Value> = fields.deserialized().ok()?;
    let antennas = fields.get("iterate")?.deserialized::<InLanes>().ok()?.layout;
    // IWF0 had neither of these. It finds them out in its next turns.
    let mut state = BTreeMap::from([
        ("roundings".to_owned(), Value::Array(Vec::new())),
        ("misfits".to_owned(), Value::serialized(&Misfits::default()).ok()?),
    ]);
    fields.iter().try_for_each(|(name, value)| insert(name, value, &mut state))?;
    let saved = cbor!({
        "version" => 1, "kind" => kind, "antennas" => antennas, "one_nat" => 1.0, "awaits_rate" => awaits_rate, "state" => state
    });
    saved.ok()
}

/// Version 1 had no link: nothing is under way, and every rate has arrived. `fresh` is the state of a new learner.
pub fn to_version_2(saved: BTreeMap<String, Value>, mut fresh: BTreeMap<String, Value>) -> BTreeMap<String, Value> {
    let is_new = |name: &str| {
        name.starts_with("screen.")
            || name.ends_with("waiting")
            || ["has_sent_frame_zero", "silent_in_flight", "lost"].contains(&name)
    };
    fresh.retain(|name, _| is_new(name));
    fresh.insert("arrivals".to_owned(), saved.get("frame").cloned().unwrap_or(0.into()));
    // Readings in mid-run must not be taken for the first.
    fresh.insert("screen.readings".to_owned(), (OPENING as u64).into());
    fresh.extend(saved);
    fresh
}

fn insert(name: &str, value: &Value, state: &mut BTreeMap<String, Value>) -> Option<()> {
    if !NESTED.contains(&name) {
        let list = value.deserialized().ok().and_then(user_by_user);
        state.insert(name.to_owned(), list.unwrap_or_else(|| value.clone()));
        return Some(());
    }
    if let Some(items) = value.as_array() {
        return (0..).zip(items).try_for_each(|(index, item)| insert(&format!("{name}.{index}"), item, state));
    }
    value.as_map()?.iter().try_for_each(|(key, field)| insert(&format!("{name}.{}", key.as_text()?), field, state))
}

/// Users with equal antenna counts filled the lanes of a batch in their order, and batches followed one another.
fn user_by_user(InLanes { layout, data, batches }: InLanes) -> Option<Value> {
    let is_of_matrices = data.is_some();
    let entries = data.or(batches)?;
    // For each antenna count, this has where its latest batch starts, and how many users that has.
    let mut latest: BTreeMap<usize, (usize, usize)> = BTreeMap::new();
    let mut end = 0;
    let mut list = Vec::new();
    for antennas in layout {
        let length = if is_of_matrices { antennas * antennas } else { 1 };
        let (start, lane) = latest.entry(antennas).or_insert((0, LANES));
        if *lane == LANES {
            (*start, *lane) = (end, 0);
            end += length;
        }
        list.extend(entries.get(*start..*start + length)?.iter().map(|entry| Value::Float(entry[*lane])));
        *lane += 1;
    }
    Some(Value::Array(list))
}
