//! Who sets a value. From the weakest to the strongest: the plain value, a sweep or a search, `quick`, and `--set`.
//!
//! Keys of one rank are applied from the outside in, so that `channel` does not undo `channel.snr_db`. Two of them that set
//! one value are refused, however they spell their keys.

use std::collections::{HashMap, HashSet};

use serde_json::{Value, json};

use super::sweep::{self, Assignments};
use crate::error::{Result, bad};
use crate::input::overrides::{self, places};

/// A dotted key with its value.
pub type Setting<'a> = (&'a String, &'a Value);

/// Settings of one rank, in the order in which to apply them to `target`.
pub fn in_order<'a>(target: &Value, settings: impl IntoIterator<Item = Setting<'a>>) -> Result<Vec<Setting<'a>>> {
    let mut placed: Vec<_> = settings.into_iter().map(|setting| (setting, places(target, setting.0))).collect();
    placed.sort_by_key(|(_, places)| places.first().map_or(usize::MAX, Vec::len));
    let mut owners: HashMap<&[String], Setting> = HashMap::new();
    for (setting, places) in &placed {
        for place in places {
            let sets_it = |depth: usize| owners.get(&place[..depth]).filter(|(_, outer)| gives(outer, &place[depth..]));
            if let Some((other, _)) = (1..=place.len()).find_map(sets_it) {
                return Err(overlap(other, setting.0));
            }
            owners.insert(place, *setting);
        }
    }
    Ok(placed.iter().map(|(setting, _)| *setting).collect())
}

/// Applies settings of one rank.
pub fn apply<'a>(target: &mut Value, settings: impl IntoIterator<Item = Setting<'a>>) -> Result<()> {
    in_order(target, settings)?.into_iter().try_for_each(|(key, value)| overrides::set(target, key, value))
}

/// Refuses a search of the algorithm with this index that would undo any of the `swept` settings.
pub fn check_search(manifest: &Value, swept: &Assignments, index: usize, searched: &[&String]) -> Result<()> {
    let entry = ["algorithms".to_owned(), index.to_string()];
    for (swept_key, value) in swept {
        let places = places(manifest, swept_key);
        // A swept entry brings its own search along.
        let inside = places.iter().filter_map(|place| place.strip_prefix(&entry)).filter(|rest| !rest.is_empty());
        for place in inside {
            let undoes = |key: &&&String| {
                let own: Vec<String> = key.split('.').map(str::to_owned).collect();
                place.starts_with(&own) || own.strip_prefix(place).is_some_and(|rest| gives(value, rest))
            };
            if let Some(key) = searched.iter().find(undoes) {
                return Err(overlap(swept_key, &format!("tuning.search.{key}")));
            }
        }
    }
    Ok(())
}

/// Whether a value gives what lies at this place inside it.
fn gives(value: &Value, place: &[String]) -> bool {
    match (value, place) {
        (_, []) | (Value::Array(_), _) => true,
        (Value::Object(keys), [head, rest @ ..]) => keys.get(head).is_some_and(|inner| gives(inner, rest)),
        // A bare number is short for a schedule with that scale.
        (_, [head, ..]) => head == "scale",
    }
}

pub fn overlap(first: &str, second: &str) -> crate::Error {
    bad!("`{first}` and `{second}` both set one value, so one of them would be ignored; leave that value to one key")
}

/// Sets a key over the plain value, the sweeps and the searches of a manifest.
pub fn overrule(manifest: &mut Value, key: &str, value: &Value) -> Result<()> {
    let had_a_search: Vec<bool> = entries(manifest).map(|entry| !has_an_empty_search(entry)).collect();
    clear_sweeps(manifest, key, value)?;
    let is_emptied: Vec<bool> =
        entries(manifest).zip(had_a_search).map(|(entry, had_one)| had_one && has_an_empty_search(entry)).collect();
    if !is_only_in_the_sweep(manifest, key) {
        overrides::set(manifest, key, value)?;
    }
    for (entry, is_emptied) in entries(manifest).zip(is_emptied) {
        if is_emptied && has_an_empty_search(entry) && !has_an_open_schedule(entry) {
            entry["tuning"].take();
        }
    }
    Ok(())
}

/// Whether the key lies in a section that only the sweep's points give. A plain section with that one key would be incomplete.
fn is_only_in_the_sweep(manifest: &Value, key: &str) -> bool {
    let Some((section, _)) = key.split_once('.') else { return false };
    let sweep = &manifest["sweep"];
    let mappings = sweep.as_array().map_or(std::slice::from_ref(sweep), Vec::as_slice);
    manifest[section].is_null() && !mappings.is_empty() && mappings.iter().all(|mapping| !mapping[section].is_null())
}

fn entries(manifest: &mut Value) -> impl Iterator<Item = &mut Value> {
    manifest.get_mut("algorithms").and_then(Value::as_array_mut).into_iter().flatten()
}

fn has_an_empty_search(entry: &Value) -> bool {
    entry["tuning"]["search"] == json!({})
}

/// Whether the tuner has a step or a radius to find without a search.
fn has_an_open_schedule(entry: &Value) -> bool {
    let is_open = |key: &str| !entry[key].is_number() && entry[key]["scale"].is_null();
    entry["kind"] != "custom" && (is_open("step") || (entry["kind"] != "mxl" && is_open("radius")))
}

/// Takes what would overwrite `key` out of the sweeps and searches of a manifest.
fn clear_sweeps(manifest: &mut Value, key: &str, value: &Value) -> Result<()> {
    let fixed = places(manifest, key);
    if fixed.iter().flatten().any(|step| step == "sweep" || step == "search") {
        return Ok(());
    }
    let before = manifest.clone();
    let ruling = Ruling { manifest: &before, key, fixed, value };
    if let Some(sweep) = manifest.get_mut("sweep") {
        ruling.clear(sweep, "")?;
    }
    for (index, entry) in entries(manifest).enumerate() {
        if let Some(sweep) = entry.get_mut("sweep") {
            ruling.clear(sweep, &format!("algorithms.{index}."))?;
        }
        if let Some(search) = entry.pointer_mut("/tuning/search") {
            ruling.clear(search, &format!("algorithms.{index}."))?;
        }
    }
    Ok(())
}

struct Ruling<'a> {
    manifest: &'a Value,
    key: &'a str,
    fixed: Vec<Vec<String>>,
    value: &'a Value,
}

impl Ruling<'_> {
    fn clear(&self, sweep: &mut Value, prefix: &str) -> Result<()> {
        match sweep {
            Value::Object(grid) => {
                let (kept, left) = self.clear_mapping(grid, prefix, false)?;
                *grid = kept;
                if left.is_empty() {
                    return Ok(());
                }
                // Keys that were one key still vary together, which only a list of mappings can say.
                let grid = sweep::Sweep::Grid(std::mem::take(grid));
                *sweep = grid.points()?.into_iter().map(|point| Value::from(spread(point, &left))).collect();
            }
            Value::Array(points) => {
                let before = points.clone();
                for point in points.iter_mut().filter_map(Value::as_object_mut) {
                    let (kept, left) = self.clear_mapping(point, prefix, true)?;
                    let overruled = spread(kept, &left);
                    *point = if overruled == *point { overruled } else { self.renamed(overruled) };
                }
                if *points != before {
                    *points = distinct(std::mem::take(points));
                }
            }
            _ => {}
        }
        Ok(())
    }

    /// A scenario's name stands for its problem, so it must say that the problem is now another.
    fn renamed(&self, mut point: Assignments) -> Assignments {
        if let Some(name) = point.get_mut(sweep::SCENARIO).filter(|_| sweep::is_of_problem(self.key)) {
            let Self { key, value, .. } = self;
            let change = if value.is_number() { format!("{key}={value}") } else { format!("another {key}") };
            *name = format!("{}, but with {change}", sweep::unquoted(name)).into();
        }
        point
    }

    /// Also gives each key with a `*` that now stands for only some items, with the keys of those.
    fn clear_mapping(&self, mapping: &Assignments, prefix: &str, is_paired: bool) -> Result<(Assignments, Remaining)> {
        let mut kept = Assignments::new();
        let mut left = Remaining::new();
        for (key, written) in mapping {
            let swept = places(self.manifest, &format!("{prefix}{key}"));
            let is_fixed = |place: &&Vec<String>| self.fixed.iter().any(|fixed| place.starts_with(fixed));
            let free: Vec<String> =
                swept.iter().filter(|place| !is_fixed(place)).map(|place| place.join(".")).collect();
            if free.is_empty() && !swept.is_empty() {
                // A figure may still want it for its axis.
                let mut figures = self.manifest["figures"].as_array().into_iter().flatten();
                if swept.iter().all(|place| self.fixed.contains(place))
                    && figures.any(|figure| figure["x"] == key.as_str())
                {
                    kept.insert(key.clone(), if is_paired { self.value.clone() } else { json!([self.value]) });
                }
                continue;
            }
            if free.len() < swept.len() {
                left.push((key.clone(), free.iter().map(|place| place[prefix.len()..].to_owned()).collect()));
            }
            let inner =
                self.fixed.iter().find_map(|fixed| swept.iter().find_map(|place| fixed.strip_prefix(&place[..])));
            let Some(inner) = inner.filter(|inner| !inner.is_empty()) else {
                kept.insert(key.clone(), written.clone());
                continue;
            };
            let mut values = sweep::values(key, written, is_paired)?;
            values.iter_mut().try_for_each(|value| overrides::set(value, &inner.join("."), self.value))?;
            let mut values = distinct(values);
            kept.insert(key.clone(), if is_paired { values.remove(0) } else { values.into() });
        }
        Ok((kept, left))
    }
}

type Remaining = Vec<(String, Vec<String>)>;

fn spread(mut point: Assignments, left: &Remaining) -> Assignments {
    for (key, keys) in left {
        let value = point.shift_remove(key).unwrap_or_default();
        point.extend(keys.iter().map(|key| (key.clone(), value.clone())));
    }
    point
}

fn distinct(mut values: Vec<Value>) -> Vec<Value> {
    let mut seen = HashSet::new();
    values.retain(|value| seen.insert(value.clone()));
    values
}
