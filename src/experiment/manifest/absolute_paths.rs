//! Makes a manifest's paths independent of its place.

use std::path::Path;

use serde_json::Value;

use crate::input::paths;

pub fn anchored(manifest: &Value, folder: &Path) -> Value {
    let mut manifest = manifest.clone();
    if let Some(channel) = manifest.get_mut("channel") {
        anchor_channels(channel, folder);
    }
    let mappings = match manifest.get_mut("sweep") {
        Some(Value::Array(points)) => points.iter_mut().collect(),
        grid => Vec::from_iter(grid),
    };
    for (key, values) in mappings.into_iter().filter_map(Value::as_object_mut).flatten() {
        if key == "channel" {
            anchor_channels(values, folder);
        } else if key == "channel.path" || key.starts_with("channel.path.") {
            anchor_paths(values, folder);
        }
    }
    manifest
}

/// One, or a list of them.
fn anchor_channels(value: &mut Value, folder: &Path) {
    if let Value::Array(channels) = value {
        channels.iter_mut().for_each(|channel| anchor_channels(channel, folder));
    } else if let Some(path) = value.get_mut("path") {
        anchor_paths(path, folder);
    }
}

fn anchor_paths(value: &mut Value, folder: &Path) {
    match value {
        Value::String(path) => *path = paths::anchored(path, folder),
        Value::Array(paths) => paths.iter_mut().for_each(|path| anchor_paths(path, folder)),
        _ => {}
    }
}
