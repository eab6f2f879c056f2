//! The manifest as it stands for each algorithm at each point of the sweep.

use std::sync::Arc;

use serde_json::Value;

use crate::error::{Result, bad, require};
use crate::experiment::manifest::document::Document;
use crate::experiment::manifest::sweep::{Assignments, describe_point};
use crate::experiment::manifest::{Entry, Manifest, precedence};
use crate::input::overrides;

/// One algorithm at one point.
pub struct Variant<'a> {
    /// As the manifest's own sweep leaves it, and the number of that point.
    pub manifest: &'a Manifest,
    pub shared: usize,
    /// The algorithm, with its own swept keys too.
    pub entry: &'a Entry,
    /// The algorithm's place in the manifest.
    pub index: usize,
    /// The swept keys by which its runs are labelled.
    pub point: Arc<Assignments>,
}

pub struct Variants<'a> {
    manifest: &'a Manifest,
    /// Sweeps start from what was written: defaults filled in for one kind would be stray keys for another.
    base: Value,
    points: Vec<Assignments>,
}

impl<'a> Variants<'a> {
    pub fn new(document: &Document, manifest: &'a Manifest) -> Result<Self> {
        let points = manifest.sweep.points().map_err(|error| error.at("sweep"))?;
        let mut base = document.value.clone();
        base["sweep"].take();
        for (entry, value) in manifest.algorithms.iter().zip(base["algorithms"].as_array_mut().into_iter().flatten()) {
            value["sweep"].take();
            value["label"] = entry.label().into();
        }
        Ok(Self { manifest, base, points })
    }

    /// Visits them in the order of the results. An error is placed at its point.
    pub fn for_each(&self, mut visit: impl FnMut(Variant) -> Result<()>) -> Result<()> {
        for (number, shared) in self.points.iter().enumerate() {
            let of_all = self.vary(shared).map_err(|error| placed(shared, error))?;
            for (index, entry) in self.manifest.algorithms.iter().enumerate() {
                for own in entry.sweep.points().map_err(|error| error.at(format!("algorithms[{index}].sweep")))? {
                    let point: Assignments = shared.clone().into_iter().chain(own.clone()).collect();
                    let mut visit_one = || {
                        let swept = joined(shared, &own, entry.label())?;
                        let entry = match own.is_empty() {
                            true => of_all
                                .algorithms
                                .get(index)
                                .ok_or_else(|| bad!("algorithms: a sweep cannot shorten this list"))?,
                            false => &self.vary_entry(index, &swept)?,
                        };
                        if let Some(search) = entry.algorithm.search().and_then(|config| config.search) {
                            let keys: Vec<&String> = search.as_slice().iter().flat_map(Assignments::keys).collect();
                            precedence::check_search(&self.base, &swept, index, &keys)?;
                        }
                        let point = as_it_reaches(entry, &point, &own);
                        visit(Variant { manifest: &of_all, shared: number, entry, index, point: point.into() })
                    };
                    visit_one().map_err(|error| placed(&point, error))?;
                }
            }
        }
        Ok(())
    }

    /// A point that is refused counts for nothing here, since the plan reports it.
    pub fn has_tuning(&self) -> bool {
        let mut has_tuning = false;
        let _ = self.for_each(|Variant { entry, .. }| {
            has_tuning |= entry.algorithm.search().is_some();
            Ok(())
        });
        has_tuning
    }

    fn vary(&self, swept: &Assignments) -> Result<Manifest> {
        let mut value = self.base.clone();
        precedence::apply(&mut value, swept)?;
        Manifest::new(value, &self.manifest.name)
    }

    /// The same for one algorithm, at a cost that the rest of the manifest hardly adds to.
    fn vary_entry(&self, index: usize, swept: &Assignments) -> Result<Entry> {
        let own = ["algorithms".to_owned(), index.to_string()];
        let mut entry = self.base["algorithms"][index].clone();
        for (key, value) in precedence::in_order(&self.base, swept)? {
            for place in overrides::places(&self.base, key) {
                match place.strip_prefix(&own) {
                    Some([]) => entry = value.clone(),
                    Some(inner) => overrides::set(&mut entry, &inner.join("."), value)?,
                    None if place == own[..1] => entry = value[index].clone(),
                    None => {}
                }
            }
        }
        let entry = Entry::new(entry, index)?;
        let label = entry.label();
        require!(
            label == self.manifest.algorithms[index].label()
                || self.manifest.algorithms.iter().all(|other| other.label() != label),
            "algorithms[{index}]: duplicate label `{label}`; give each algorithm its own `label`"
        );
        Ok(entry)
    }
}

/// The manifest's horizon and link do not reach an algorithm where it has its own, so they must not label it there.
fn as_it_reaches(entry: &Entry, point: &Assignments, own_swept: &Assignments) -> Assignments {
    let mut point = point.clone();
    let own_link = serde_json::json!(entry.algorithm.link);
    let link_keys = || own_link.as_object().into_iter().flat_map(|link| link.keys());
    let own_keys = link_keys().map(|key| format!("link.{key}")).chain(entry.frames.map(|_| "frames".to_owned()));
    for key in own_keys.filter(|key| !own_swept.contains_key(key)) {
        point.shift_remove(&key);
    }
    if let Some(Value::Object(link)) = point.get_mut("link").filter(|_| !own_swept.contains_key("link")) {
        link.retain(|key, _| link_keys().all(|own| own != key));
    }
    point
}

/// The manifest's swept keys and an algorithm's own, all as the manifest would spell them.
fn joined(shared: &Assignments, own: &Assignments, label: &str) -> Result<Assignments> {
    let mut swept = shared.clone();
    for (key, value) in own {
        let spelt_out = format!("algorithms.{label}.{key}");
        if swept.insert(spelt_out.clone(), value.clone()).is_some() {
            return Err(precedence::overlap(&spelt_out, &format!("algorithms.{label}.sweep.{key}")));
        }
    }
    Ok(swept)
}

fn placed(point: &Assignments, error: crate::Error) -> crate::Error {
    if point.is_empty() { error } else { error.at(format!("with {}", describe_point(point))) }
}
