//! Dotted keys such as `algorithms.tuned.step.scale`, for `--set` and sweeps.

use std::borrow::Cow;

use serde_json::{Value, json};

use super::suggestion;
use crate::error::{Result, bad, require};
use crate::limits::NESTING;

/// Splits `key=value`. The value is YAML, and a label in the key may itself hold `=`, so the last one splits.
pub fn split(assignment: &str) -> Result<(&str, &str)> {
    let split = if assignment.starts_with("algorithms.") && !assignment.contains(".label=") {
        assignment.rsplit_once('=')
    } else {
        assignment.split_once('=')
    };
    let (key, value) = split.ok_or_else(|| bad!("--set {assignment}: expected key=value, such as frames=1e4"))?;
    Ok((key.trim(), value))
}

/// Sets the value at a dotted key. An item of a list is named by its label, name or kind, by its index, or by `*`.
/// `+` stands for the end of a list, where the value is added.
pub fn set(target: &mut Value, key: &str, value: &Value) -> Result<()> {
    require!(key.split('.').count() <= NESTING, "the key is nested deeper than the limit of {NESTING}");
    require!(!key.is_empty() && !key.ends_with('.'), "`{key}` is not a key");
    descend(target, key, value)
}

fn descend(target: &mut Value, key: &str, value: &Value) -> Result<()> {
    if key.is_empty() {
        *target = value.clone();
        return Ok(());
    }
    let (head, rest) = key.split_once('.').unwrap_or((key, ""));
    match target {
        Value::Array(items) if head == "*" => items.iter_mut().try_for_each(|item| descend(item, rest, value)),
        Value::Array(items) if key == "+" => {
            items.extend(value.as_array().cloned().unwrap_or_else(|| vec![value.clone()]));
            Ok(())
        }
        Value::Array(items) => {
            let (index, rest) = find_item(items, key)?;
            descend(&mut items[index], rest, value)
        }
        Value::Object(map) if ["sweep", "search"].contains(&head) && !rest.is_empty() => {
            // The keys of a sweep or a search are dotted themselves.
            let sweep = map.entry(head).or_insert(Value::Null);
            require!(sweep.is_object() || sweep.is_null(), "a list of paired values can only be set as a whole");
            sweep[rest] = value.clone();
            Ok(())
        }
        Value::Object(map) => descend(map.entry(head).or_insert(Value::Null), rest, value),
        Value::Null => {
            *target = json!({});
            descend(target, key, value)
        }
        // `tuning: best` is short for a search with every default.
        Value::String(word) if word == "best" => {
            *target = json!({});
            descend(target, key, value)
        }
        // A bare number is short for a schedule with that scale.
        Value::Number(_) if ["scale", "decay", "horizon_decay"].contains(&head) => {
            *target = json!({"scale": target.take()});
            descend(target, key, value)
        }
        other => Err(bad!("`{head}` cannot be set inside the value {other}")),
    }
}

/// The places that a key stands for, with every item of a list by its index. There are none if it names no item.
pub fn places(target: &Value, key: &str) -> Vec<Vec<String>> {
    if key.is_empty() {
        return vec![Vec::new()];
    }
    let (head, rest) = key.split_once('.').unwrap_or((key, ""));
    let steps: Vec<(String, &Value, &str)> = match target {
        Value::Array(items) if head == "*" => {
            items.iter().enumerate().map(|(index, item)| (index.to_string(), item, rest)).collect()
        }
        Value::Array(items) => {
            find_item(items, key).into_iter().map(|(index, rest)| (index.to_string(), &items[index], rest)).collect()
        }
        Value::Object(_) => vec![(head.to_owned(), &target[head], rest)],
        _ => return vec![key.split('.').map(str::to_owned).collect()],
    };
    let below = |(step, inner, rest): (String, &Value, &str)| {
        places(inner, rest).into_iter().map(move |place| [vec![step.clone()], place].concat())
    };
    steps.into_iter().flat_map(below).collect()
}

fn name(item: &Value) -> Option<Cow<'_, str>> {
    match item.get("label").or_else(|| item.get("name")) {
        Some(Value::String(label)) => Some(label.into()),
        Some(label) if !label.is_null() => Some(label.to_string().into()),
        _ => item.get("kind")?.as_str().map(|kind| kind.trim().to_lowercase().into()),
    }
}

fn find_item<'a>(items: &[Value], key: &'a str) -> Result<(usize, &'a str)> {
    let after = |name: &str| {
        key.strip_prefix(name).and_then(|rest| if rest.is_empty() { Some(rest) } else { rest.strip_prefix('.') })
    };
    // A label may hold dots, so the longest match wins.
    let named = items.iter().enumerate().filter_map(|(index, item)| Some((index, after(&name(item)?)?)));
    let (head, rest) = key.split_once('.').unwrap_or((key, ""));
    let numbered = head.parse().ok().filter(|&index: &usize| index < items.len()).map(|index| (index, rest));
    let names = || items.iter().enumerate().map(|(index, item)| name(item).unwrap_or_else(|| index.to_string().into()));
    named
        .min_by_key(|(_, rest)| rest.len())
        .or(numbered)
        .ok_or_else(|| bad!("no item is called `{head}`; {}", suggestion(head, names())))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn items_are_found_by_label_kind_index_or_star() {
        let mut manifest = json!({"algorithms": [{"kind": "MXL", "step": 0.3}, {"kind": "mxl", "label": "γ=0.1"}]});
        for assignment in [
            "algorithms.mxl.step.decay=0.5",
            "algorithms.γ=0.1.step=2",
            "algorithms.*.frames=5",
            "algorithms.1.noise=1",
            "sweep.network.users=[1]",
        ] {
            let (key, value) = split(assignment).unwrap();
            set(&mut manifest, key, &crate::input::yaml::parse(value).unwrap()).unwrap();
        }
        let first = json!({"kind": "MXL", "step": {"scale": 0.3, "decay": 0.5}, "frames": 5});
        let second = json!({"kind": "mxl", "label": "γ=0.1", "step": 2, "frames": 5, "noise": 1});
        assert_eq!(manifest, json!({"algorithms": [first, second], "sweep": {"network.users": [1]}}));
    }
}
