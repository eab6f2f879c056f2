//! Checks a document against the JSON Schema of the type that it is to become.
//!
//! Keys and ranges are thus declared once, on the types, for both editors and error messages. serde alone would let
//! stray keys through on unit variants and flattened fields, and would lose the place of an error inside an enum.

use schemars::JsonSchema;
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::{shortened, suggestion};
use crate::digest::digest_of;
use crate::error::{Error, Result, bad};

/// The schema of `T` with nothing left to look up: subschemas are inline, and every mapping is closed.
pub fn of<T: JsonSchema>() -> Value {
    let settings = SchemaSettings::draft07().with(|settings| settings.inline_subschemas = true);
    let mut schema = settings.into_generator().into_root_schema_for::<T>().to_value();
    close(&mut schema);
    schema
}

fn close(schema: &mut Value) {
    let Some(map) = schema.as_object_mut() else { return };
    // Keys that stand beside a flattened enum belong to each of its variants.
    if map.contains_key("oneOf")
        && let Some(Value::Object(shared)) = map.shift_remove("properties")
    {
        for variant in map["oneOf"].as_array_mut().into_iter().flatten() {
            shared.iter().for_each(|(key, property)| variant["properties"][key] = property.clone());
        }
    }
    if map.contains_key("properties") {
        map.insert("additionalProperties".into(), false.into());
    }
    children(schema).for_each(close);
}

fn children(schema: &mut Value) -> impl Iterator<Item = &mut Value> {
    schema.as_object_mut().into_iter().flatten().flat_map(|(keyword, value)| match (keyword.as_str(), value) {
        ("properties", Value::Object(properties)) => properties.values_mut().collect(),
        ("oneOf" | "anyOf" | "items", Value::Array(branches)) => branches.iter_mut().collect(),
        ("items" | "additionalProperties", single) => vec![single],
        _ => Vec::new(),
    })
}

/// The schema as a file for editors.
pub fn for_editors(mut schema: Value) -> Value {
    accept_numbers_as_text(&mut schema);
    let mut definitions = Map::new();
    for child in children(&mut schema) {
        define_choices(child, &mut definitions);
    }
    schema["definitions"] = definitions.into();
    schema
}

/// A claim names channels and algorithms in dozens of places. Spelt out in each, they would take a megabyte.
fn define_choices(schema: &mut Value, definitions: &mut Map<String, Value>) {
    for child in children(schema) {
        define_choices(child, definitions);
    }
    if schema["oneOf"].is_array() || schema["anyOf"].is_array() {
        let name = digest_of(schema)[..8].to_owned();
        let reference = json!({"$ref": format!("#/definitions/{name}")});
        definitions.insert(name, std::mem::replace(schema, reference));
    }
}

/// Some YAML readers take `10_000` and `1e4` for text.
fn accept_numbers_as_text(schema: &mut Value) {
    let numeric =
        types(schema).iter().any(|name| ["integer", "number"].contains(name)) && !types(schema).contains(&"string");
    if numeric {
        schema["type"] = json!([types(schema), vec!["string"]].concat());
        schema["pattern"] = "^[-+]?[0-9._]+([eE][-+]?[0-9]+)?$".into();
    }
    children(schema).for_each(accept_numbers_as_text);
}

/// Checks `value`, mends its spelling (`1e4` as a count, `MXL0+` as a kind), and converts it.
pub fn read<T: DeserializeOwned>(schema: &Value, value: Value) -> Result<T> {
    read_at(schema, value, "")
}

/// The same for a part of a document, which messages call `place`.
pub fn read_at<T: DeserializeOwned>(schema: &Value, mut value: Value, place: &str) -> Result<T> {
    check(schema, &mut value, place)?;
    serde_json::from_value(value).map_err(|error| bad!("{error}"))
}

/// The keys of the variant of a tagged enum that `value` names.
pub fn keys_of_variant(schema: &Value, value: &Value, place: &str) -> Result<Map<String, Value>> {
    let variants = schema["oneOf"].as_array().map_or(&[][..], Vec::as_slice);
    Ok(variant(variants, &mut value.clone(), place)?["properties"].as_object().cloned().unwrap_or_default())
}

pub fn is_key_of_any_variant(schema: &Value, key: &str) -> bool {
    schema["oneOf"].as_array().into_iter().flatten().any(|variant| variant["properties"].get(key).is_some())
}

fn check(schema: &Value, value: &mut Value, place: &str) -> Result<()> {
    if let Some(words) = words(schema) {
        return check_word(&words, value, place);
    }
    if let Some(variants) = schema["oneOf"].as_array() {
        return check(variant(variants, value, place)?, value, place);
    }
    if let Some(branches) = schema["anyOf"].as_array() {
        // One branch of the right shape decides, so that its own message is the one shown. Among mappings it is the one
        // that knows the most keys.
        let known = |branch: &Value| {
            let keys = value.as_object().into_iter().flat_map(Map::keys);
            keys.filter(|key| branch["properties"].get(key).is_some()).count()
        };
        let fitting = branches.iter().filter(|branch| has_shape(branch, value));
        // A number is no misspelt word.
        let fitting = fitting.filter(|branch| !value.is_number() || words(branch).is_none());
        let branch = fitting.min_by_key(|branch| std::cmp::Reverse(known(branch)));
        return check(branch.ok_or_else(|| mismatch(schema, value, place))?, value, place);
    }
    let allowed = types(schema);
    if allowed.is_empty() {
        return Ok(());
    }
    *value = allowed.iter().find_map(|name| convert(name, value)).ok_or_else(|| mismatch(schema, value, place))?;
    let within = |amount: f64, low: &str, high: &str| {
        schema[low].as_f64().is_none_or(|low| amount >= low) && schema[high].as_f64().is_none_or(|high| amount <= high)
    };
    match value {
        Value::Object(map) => check_mapping(schema, map, place),
        Value::Array(items) if within(items.len() as f64, "minItems", "maxItems") => items
            .iter_mut()
            .enumerate()
            .try_for_each(|(index, item)| check(&schema["items"], item, &format!("{place}[{index}]"))),
        Value::Array(_) => Err(mismatch(schema, value, place)),
        Value::Number(number) => {
            let number = number.as_f64().unwrap_or(f64::NAN);
            let above = schema["exclusiveMinimum"].as_f64().is_none_or(|low| number > low);
            if above && within(number, "minimum", "maximum") { Ok(()) } else { Err(mismatch(schema, value, place)) }
        }
        _ => Ok(()),
    }
}

fn check_mapping(schema: &Value, map: &mut Map<String, Value>, place: &str) -> Result<()> {
    let Some(properties) = schema["properties"].as_object() else {
        let entry =
            |(key, value): (&String, &mut Value)| check(&schema["additionalProperties"], value, &inside(place, key));
        return map.iter_mut().try_for_each(entry);
    };
    if let Some(key) = map.keys().find(|key| !properties.contains_key(*key)) {
        return Err(bad!(
            "{}: unknown key `{}`; {}",
            inside(place, key),
            shortened(key),
            suggestion(key, properties.keys())
        ));
    }
    // A key with nothing after it, as when its lines are commented out, counts as absent.
    map.retain(|_, value| !value.is_null());
    for (key, value) in map.iter_mut() {
        check(&properties[key], value, &inside(place, key))?;
    }
    match schema["required"]
        .as_array()
        .into_iter()
        .flatten()
        .filter_map(Value::as_str)
        .find(|key| !map.contains_key(*key))
    {
        Some(key) => {
            Err(bad!("{}: this key is missing; expected {}", inside(place, key), expectation(&properties[key])))
        }
        None => Ok(()),
    }
}

/// The variant of a tagged enum that `value` names.
fn variant<'a>(variants: &'a [Value], value: &mut Value, place: &str) -> Result<&'a Value> {
    let properties = |variant: &'a Value| variant["properties"].as_object().into_iter().flatten();
    let tag = properties(&variants[0]).find(|(_, property)| property.get("const").is_some()).map_or("", |(key, _)| key);
    let names: Vec<&str> = variants.iter().filter_map(|variant| variant["properties"][tag]["const"].as_str()).collect();
    let Value::Object(map) = value else {
        return Err(bad!("{place}: found {}; expected a mapping such as {{{tag}: {}}}", shown(value), names[0]));
    };
    let Some(name) = map.get_mut(tag) else {
        let stray = map.keys().find(|key| !variants.iter().flat_map(properties).any(|(known, _)| known == *key));
        let stray = stray.map_or(String::new(), |key| format!(" (and `{}` is an unknown key)", shortened(key)));
        return Err(bad!("{}: this key is missing{stray}; allowed: {}", inside(place, tag), names.join(", ")));
    };
    check_word(&names, name, &inside(place, tag))?;
    Ok(&variants[names.iter().position(|known| name == known).unwrap_or(0)])
}

/// The allowed words, if the schema is a choice among some.
fn words(schema: &Value) -> Option<Vec<&str>> {
    if let Some(word) = schema["const"].as_str() {
        return Some(vec![word]);
    }
    if let Some(choices) = schema["enum"].as_array() {
        return Some(choices.iter().filter_map(Value::as_str).collect());
    }
    schema["oneOf"].as_array()?.iter().map(words).collect::<Option<Vec<_>>>().map(|lists| lists.concat())
}

fn check_word(words: &[&str], value: &mut Value, place: &str) -> Result<()> {
    let given = value.as_str().map_or_else(|| value.to_string(), |word| word.trim().to_owned());
    let known = words.iter().find(|word| word.eq_ignore_ascii_case(&given));
    *value = (*known
        .ok_or_else(|| bad!("{place}: unknown value `{}`; {}", shortened(&given), suggestion(&given, words)))?)
    .into();
    Ok(())
}

fn types(schema: &Value) -> Vec<&str> {
    match &schema["type"] {
        Value::Array(names) => names.iter().filter_map(Value::as_str).collect(),
        name => name.as_str().into_iter().collect(),
    }
}

fn has_shape(schema: &Value, value: &Value) -> bool {
    if let Some(branches) = schema["anyOf"].as_array().or(schema["oneOf"].as_array()) {
        return branches.iter().any(|branch| has_shape(branch, value));
    }
    types(schema).iter().any(|&name| match value {
        Value::Array(items) => name == "array" && items.first().is_none_or(|first| has_shape(&schema["items"], first)),
        Value::Object(_) => name == "object",
        scalar => convert(name, &mut scalar.clone()).is_some(),
    })
}

/// The value as the named type, if it can be read as one.
fn convert(name: &str, value: &mut Value) -> Option<Value> {
    let number = |value: &Value| match value {
        Value::String(text) => {
            text.trim().replace('_', "").replace('−', "-").parse::<f64>().ok().filter(|number| number.is_finite())
        }
        other => other.as_f64(),
    };
    match (name, &*value) {
        ("array", Value::Array(_))
        | ("object", Value::Object(_))
        | ("boolean", Value::Bool(_))
        | ("string", Value::String(_)) => Some(value.take()),
        ("string", Value::Number(_) | Value::Bool(_)) => Some(value.to_string().into()),
        ("boolean", Value::String(word)) => match word.trim().to_lowercase().as_str() {
            "true" | "yes" | "on" => Some(true.into()),
            "false" | "no" | "off" => Some(false.into()),
            _ => None,
        },
        ("integer", Value::Number(whole)) if !whole.is_f64() => Some(value.take()),
        ("integer", _) => number(value)
            .filter(|number| number.fract() == 0.0 && number.abs() < 9e15)
            .map(|number| (number as i64).into()),
        ("number", _) => number(value).map(Value::from),
        _ => None,
    }
}

fn expectation(schema: &Value) -> String {
    if let Some(words) = words(schema) {
        return format!("one of {}", words.join(", "));
    }
    if let Some(branches) = schema["anyOf"].as_array() {
        let mut texts: Vec<String> = branches.iter().map(expectation).filter(|text| !text.is_empty()).collect();
        texts.dedup();
        return texts.join(", or ");
    }
    let range = |low: &str, high: &str| match (&schema[low], &schema[high], &schema["exclusiveMinimum"]) {
        (_, Value::Null, Value::Number(low)) => format!(" above {low}"),
        (_, Value::Number(high), Value::Number(low)) => format!(" above {low} and at most {high}"),
        (Value::Number(low), Value::Number(high), _) if low == high => format!(" of {low}"),
        (Value::Number(low), Value::Number(high), _) => format!(" from {low} to {high}"),
        (Value::Number(low), _, _) => format!(" of at least {low}"),
        _ => String::new(),
    };
    match types(schema).first().copied() {
        Some("integer") => format!("a whole number{}", range("minimum", "maximum")),
        Some("number") => format!("a number{}", range("minimum", "maximum")),
        Some("array") if schema["minItems"].is_null() => "a list".to_owned(),
        Some("array") => format!("a list with a length{}", range("minItems", "maxItems")),
        Some("string") => "a text".to_owned(),
        Some("boolean") => "true or false".to_owned(),
        Some("null") => String::new(),
        _ => match schema["properties"].as_object() {
            Some(properties) => {
                format!("a mapping with keys among {}", properties.keys().cloned().collect::<Vec<_>>().join(", "))
            }
            None => "a mapping".to_owned(),
        },
    }
}

fn mismatch(schema: &Value, value: &Value, place: &str) -> Error {
    let place = if place.is_empty() { "the top level" } else { place };
    bad!("{place}: found {}; expected {}", shown(value), expectation(schema))
}

fn shown(value: &Value) -> String {
    if value.is_null() { "nothing".to_owned() } else { shortened(&value.to_string()) }
}

fn inside(place: &str, key: &str) -> String {
    if place.is_empty() { shortened(key) } else { format!("{place}.{}", shortened(key)) }
}
