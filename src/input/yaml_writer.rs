//! Writes YAML that reads the same under its versions 1.1 and 1.2.
//!
//! serde_yaml writes `1e-7` and `no`, which PyYAML takes for a text and for false.

use serde_json::{Number, Value};

const RESERVED_WORDS: [&str; 10] = ["yes", "no", "on", "off", "true", "false", "null", "inf", "infinity", "nan"];

pub fn write(value: &Value) -> String {
    lines(value).into_iter().map(|line| line + "\n").collect()
}

fn lines(value: &Value) -> Vec<String> {
    match value {
        Value::Array(items) if is_block(value) => items.iter().flat_map(item).collect(),
        Value::Object(entries) if is_block(value) => {
            entries.iter().flat_map(|(key, value)| entry(key, value)).collect()
        }
        Value::String(own) => vec![text(own)],
        Value::Number(own) => vec![number(own)],
        other => vec![other.to_string()],
    }
}

fn is_block(value: &Value) -> bool {
    value.as_array().is_some_and(|items| !items.is_empty()) || value.as_object().is_some_and(|map| !map.is_empty())
}

fn item(value: &Value) -> Vec<String> {
    let marks = ["- "].into_iter().chain(std::iter::repeat("  "));
    marks.zip(lines(value)).map(|(mark, line)| format!("{mark}{line}")).collect()
}

fn entry(key: &str, value: &Value) -> Vec<String> {
    if !is_block(value) {
        return vec![format!("{}: {}", text(key), lines(value).concat())];
    }
    let indentation = if value.is_object() { "  " } else { "" };
    let body = lines(value).into_iter().map(|line| format!("{indentation}{line}"));
    [format!("{}:", text(key))].into_iter().chain(body).collect()
}

/// Version 1.1 needs a point in every fraction, and a sign in every exponent.
fn number(value: &Number) -> String {
    let spelling = value.to_string();
    let Some((digits, exponent)) = spelling.split_once('e') else { return spelling };
    let point = if digits.contains('.') { "" } else { ".0" };
    let sign = if exponent.starts_with(['+', '-']) { "" } else { "+" };
    format!("{digits}{point}e{sign}{exponent}")
}

fn text(value: &str) -> String {
    let starts_plainly = value.starts_with(char::is_alphabetic) || value.starts_with("../") || value.starts_with("~/");
    let is_plain = starts_plainly
        && !value.ends_with(' ')
        && value.chars().all(|character| character.is_alphanumeric() || " _-+./,()*~$".contains(character))
        && !RESERVED_WORDS.contains(&value.to_lowercase().as_str());
    if is_plain { value.to_owned() } else { format!("\"{}\"", value.chars().map(escaped).collect::<String>()) }
}

fn escaped(character: char) -> String {
    let is_invisible =
        character.is_control() || character.is_whitespace() || "\u{200b}\u{feff}\u{fffe}\u{ffff}".contains(character);
    match character {
        '"' | '\\' => format!("\\{character}"),
        '\n' => "\\n".to_owned(),
        _ if is_invisible && character != ' ' => format!("\\u{:04x}", u32::from(character)),
        _ => character.to_string(),
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use serde_json::json;

    use super::*;

    #[test]
    fn what_the_two_versions_read_differently_is_spelt_out() {
        let value = json!({"a": [1e-7, 1.5e300, 2, "no", "1_000", "1:30", "2024-01-01", "mxl0+"], "b": {"on": []}});
        let expected = "a:\n- 1.0e-7\n- 1.5e+300\n- 2\n- \"no\"\n- \"1_000\"\n- \"1:30\"\n- \"2024-01-01\"\n- mxl0+\nb:\n  \"on\": []\n";
        assert_eq!(write(&value), expected);
    }

    fn values() -> impl Strategy<Value = Value> {
        let texts = || prop_oneof![any::<String>(), "[a-z .,:#*~/\\-]{0,6}"];
        let leaf = prop_oneof![
            any::<bool>().prop_map(Value::from),
            any::<i64>().prop_map(Value::from),
            any::<f64>().prop_map(Value::from),
            texts().prop_map(Value::from),
        ];
        leaf.prop_recursive(3, 20, 4, move |inner| {
            prop_oneof![
                prop::collection::vec(inner.clone(), 0..4).prop_map(Value::from),
                prop::collection::vec((texts(), inner), 0..4).prop_map(Value::from_iter),
            ]
        })
    }

    proptest! {
        #![proptest_config(crate::testing::cases(256))]
        #[test]
        fn every_value_reads_back(value in values()) {
            let text = super::super::decode::decode(write(&value).as_bytes()).unwrap();
            prop_assert_eq!(serde_yaml::from_str::<Value>(&text).unwrap(), value);
        }
    }
}
