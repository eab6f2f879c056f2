//! `manifest.resolved.yaml`: the manifest as it stands beside its results.

use std::path::Path;

use serde_json::Value;

use super::Manifest;
use crate::formats::save::MARK;
use crate::input::{private, yaml_writer};

pub const RESOLVED: &str = "manifest.resolved.yaml";

/// These keys say how results are shown, and decide no number.
pub const KEYS_OF_PRESENTATION: [&str; 6] = ["name", "description", "measure", "unit", "figures", "table"];

pub fn text(manifest: &Value) -> String {
    format!("# The manifest as it was run, {MARK}.\n{}", yaml_writer::write(manifest))
}

/// The first key by which two manifests would give other numbers.
pub fn changed_setting(first: &Manifest, second: &Manifest, is_tuned: bool) -> Option<String> {
    let without_tex_labels = |manifest: &Manifest| {
        let mut manifest = manifest.clone();
        manifest.algorithms.iter_mut().for_each(|entry| entry.tex_label = None);
        manifest.to_value()
    };
    let [first, second] = [first, second].map(without_tex_labels);
    // The tuner chooses by the measure.
    let is_setting = |key: &str| !KEYS_OF_PRESENTATION.contains(&key) || (key == "measure" && is_tuned);
    let mut keys = [&first, &second].into_iter().filter_map(Value::as_object).flat_map(|keys| keys.keys());
    keys.find(|key| is_setting(key) && first[key] != second[key]).cloned()
}

/// A manifest of the folder `old`, with the paths that lead to the same files from the folder `new`.
pub fn moved(mut manifest: Value, old: &Path, new: &Path) -> Value {
    let rebase = |path: &str| private::rebased(path, old, new);
    if let Some(channel) = manifest.get_mut("channel") {
        change_channels(channel, &rebase);
    }
    let mappings = match manifest.get_mut("sweep") {
        Some(Value::Array(points)) => points.iter_mut().collect(),
        grid => Vec::from_iter(grid),
    };
    for (key, values) in mappings.into_iter().filter_map(Value::as_object_mut).flatten() {
        if key == "channel" {
            change_channels(values, &rebase);
        } else if key == "channel.path" || key.starts_with("channel.path.") {
            change_paths(values, &rebase);
        }
    }
    manifest
}

/// One, or a list of them.
fn change_channels(value: &mut Value, change: &dyn Fn(&str) -> String) {
    if let Value::Array(channels) = value {
        channels.iter_mut().for_each(|channel| change_channels(channel, change));
    } else if let Some(path) = value.get_mut("path") {
        change_paths(path, change);
    }
}

fn change_paths(value: &mut Value, change: &dyn Fn(&str) -> String) {
    match value {
        Value::String(path) => *path = change(path),
        Value::Array(paths) => paths.iter_mut().for_each(|path| change_paths(path, change)),
        _ => {}
    }
}
