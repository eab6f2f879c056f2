//! Reads YAML. Files and `--set` values both become JSON values here, within limits.

use std::cell::{Cell, RefCell};
use std::collections::HashSet;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::error::{Error, Result, bad, require};
use crate::limits::{MANIFEST_VALUES, NESTING};

/// The values of these keys are names, and stay as they are written, however much `1.10` looks like a number.
const TEXT_KEYS: [&str; 14] = [
    "name",
    "label",
    "description",
    "title",
    "against",
    "scenario",
    "x_label",
    "path",
    "variable",
    "imaginary",
    "phase",
    "id",
    "statement",
    "algorithms",
];

pub fn parse(text: &str) -> Result<Value> {
    parse_in(Context::Plain, text)
}

/// The value of a dotted key.
pub fn parse_for(key: &str, text: &str) -> Result<Value> {
    parse_in(Context::Plain.under(key), text)
}

pub fn is_text_key(key: &str) -> bool {
    Context::Plain.under(key) == Context::Text
}

fn parse_in(context: Context, text: &str) -> Result<Value> {
    check_brackets(text)?;
    let spelt = RefCell::default();
    let first = pass(context, text, &spelt)?;
    // serde_yaml gives a scalar's spelling only to one who asks before seeing it.
    if spelt.borrow().is_empty() { Ok(first) } else { pass(context, text, &spelt) }
}

/// Empty documents, as after a closing `---`, do not count.
fn pass(context: Context, text: &str, spelt: &RefCell<HashSet<usize>>) -> Result<Value> {
    let builder = Builder { depth: 0, context, budget: &Cell::new(MANIFEST_VALUES), count: &Cell::new(0), spelt };
    let mut found = Value::Null;
    for document in serde_yaml::Deserializer::from_str(text) {
        let value = builder.deserialize(document).map_err(|error| explain(&error, text))?;
        if value.is_null() {
            continue;
        }
        if !found.is_null() {
            let lines = (1..).zip(text.lines()).skip_while(|(_, line)| !line.contains(':') || line.starts_with('#'));
            let number = lines.into_iter().find(|(_, line)| line.starts_with("---")).map_or(1, |(number, _)| number);
            return Err(bad!("line {number}: a second document starts here; give each its own file"));
        }
        found = value;
    }
    Ok(found)
}

fn explain(error: &serde_yaml::Error, text: &str) -> Error {
    let line = error.location().and_then(|place| text.lines().nth(place.line().saturating_sub(1))).unwrap_or_default();
    let indentation = &line[..line.len() - line.trim_start().len()];
    let starts_value = |mark: char| line.split([':', '[', ',', '-']).any(|value| value.trim_start().starts_with(mark));
    let hint = if indentation.contains('\t') {
        " (YAML is indented with spaces, not tabs)"
    } else if ['*', '&', '@', '`', '%', '!'].into_iter().any(starts_value) {
        " (put a text that starts with * & @ ` % or ! in quotes, as in '*.csv')"
    } else if line.contains('"') && line.contains('\\') {
        " (between double quotes a backslash is an escape; put a Windows path in single quotes)"
    } else {
        ""
    };
    bad!("{error}{hint}")
}

/// What the key above a value says of its scalars.
#[derive(Clone, Copy, PartialEq)]
enum Context {
    Plain,
    Text,
    /// A custom learner's, which may use any key for a number.
    Options,
}

impl Context {
    fn under(self, key: &str) -> Self {
        let mut parts = key.rsplit('.').skip_while(|part| part.parse::<usize>().is_ok());
        if self == Self::Options || parts.clone().any(|part| part == "options") {
            return Self::Options;
        }
        if parts.next().is_some_and(|last| TEXT_KEYS.contains(&last)) { Self::Text } else { Self::Plain }
    }
}

/// The scanner is quadratic in the depth of brackets, so that is bounded before it runs.
fn check_brackets(text: &str) -> Result<()> {
    let mut depth = 0usize;
    for (number, line) in text.lines().enumerate().filter(|(_, line)| !line.trim_start().starts_with('#')) {
        for byte in line.bytes() {
            match byte {
                b'[' | b'{' => depth += 1,
                b']' | b'}' => depth = depth.saturating_sub(1),
                _ => {}
            }
            require!(depth <= 8 * NESTING, "line {}: the nesting is deeper than the limit of {NESTING}", number + 1);
        }
    }
    Ok(())
}

/// Counts values as they are built, since aliases can expand a small file enormously.
#[derive(Clone, Copy)]
struct Builder<'a> {
    depth: usize,
    context: Context,
    budget: &'a Cell<usize>,
    /// Of the values begun so far.
    count: &'a Cell<usize>,
    /// The counts at which a name was taken for a number.
    spelt: &'a RefCell<HashSet<usize>>,
}

impl Builder<'_> {
    fn spend<E: de::Error>(self, values: usize) -> std::result::Result<(), E> {
        let left = self.budget.get().checked_sub(values);
        self.budget.set(left.ok_or_else(|| E::custom(format!("more than the limit of {MANIFEST_VALUES} values")))?);
        Ok(())
    }

    /// A number or a boolean.
    fn scalar(self, value: impl Into<Value>) -> Value {
        if self.context == Context::Text {
            self.spelt.borrow_mut().insert(self.count.get());
        }
        value.into()
    }

    fn inner<E: de::Error>(self) -> std::result::Result<Self, E> {
        if self.depth == NESTING {
            return Err(E::custom(format!("the nesting is deeper than the limit of {NESTING}")));
        }
        Ok(Self { depth: self.depth + 1, ..self })
    }
}

impl<'de> DeserializeSeed<'de> for Builder<'_> {
    type Value = Value;

    fn deserialize<D: de::Deserializer<'de>>(self, deserializer: D) -> std::result::Result<Value, D::Error> {
        self.spend(1)?;
        self.count.set(self.count.get() + 1);
        let is_name = self.spelt.borrow().contains(&self.count.get());
        if is_name { deserializer.deserialize_str(self) } else { deserializer.deserialize_any(self) }
    }
}

impl<'de> Visitor<'de> for Builder<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.write_str("a number of at most 64 bits, a text, a list or a mapping, without a tag")
    }

    fn visit_unit<E>(self) -> std::result::Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_none<E>(self) -> std::result::Result<Value, E> {
        Ok(Value::Null)
    }

    fn visit_bool<E>(self, value: bool) -> std::result::Result<Value, E> {
        Ok(self.scalar(value))
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<Value, E> {
        Ok(self.scalar(value))
    }

    fn visit_u64<E>(self, value: u64) -> std::result::Result<Value, E> {
        Ok(self.scalar(value))
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<Value, E> {
        if value.is_finite() || self.context == Context::Text {
            Ok(self.scalar(value))
        } else {
            Err(E::custom(format!("{value} is not a finite number")))
        }
    }

    fn visit_str<E: de::Error>(self, value: &str) -> std::result::Result<Value, E> {
        self.spend(value.len() / 64)?;
        Ok(value.into())
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> std::result::Result<Value, A::Error> {
        let inner = self.inner()?;
        let mut list = Vec::new();
        while let Some(item) = items.next_element_seed(inner)? {
            list.push(item);
        }
        Ok(list.into())
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> std::result::Result<Value, A::Error> {
        let inner = self.inner()?;
        let mut map = Map::new();
        while let Some(key) = entries.next_key::<String>()? {
            self.spend(key.len() / 64)?;
            if map.contains_key(key.trim()) {
                return Err(de::Error::custom(format!("the key `{key}` is given twice")));
            }
            map.insert(
                key.trim().to_owned(),
                entries.next_value_seed(Self { context: self.context.under(key.trim()), ..inner })?,
            );
        }
        let merged = match map.shift_remove("<<") {
            Some(Value::Array(sources)) => sources,
            source => source.into_iter().collect(),
        };
        for source in merged {
            let Value::Object(source) = source else { return Err(de::Error::custom("`<<` merges only mappings")) };
            for (key, value) in source {
                map.entry(key).or_insert(value);
            }
        }
        Ok(map.into())
    }
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn names_keep_their_spelling_and_numbers_stay_numbers() {
        let text = "name: 1.10\nseed: &n 0x10\nalgorithms: [{label: 1e-3, step: 1e-3, options: {phase: 0.50}}, {label: *n}]\n\
                    figures: [{algorithms: [1e-3, True], title: .inf}]\nsweep: {channel.path: [2.50]}\ndescription:";
        let expected = json!({
            "name": "1.10", "seed": 16,
            "algorithms": [{"label": "1e-3", "step": 1e-3, "options": {"phase": 0.5}}, {"label": "0x10"}],
            "figures": [{"algorithms": ["1e-3", "True"], "title": ".inf"}],
            "sweep": {"channel.path": ["2.50"]}, "description": null,
        });
        assert_eq!(parse(text).unwrap(), expected);

        assert_eq!(parse_for("algorithms.0.label", "0.10").unwrap(), "0.10");
    }

    #[test]
    fn a_second_document_is_placed_and_an_empty_one_ignored() {
        assert_eq!(parse("---\na: 1\n---\n# end\n").unwrap(), json!({"a": 1}));
        assert!(parse("---\na: 1\n---\na: 2\n").unwrap_err().to_string().starts_with("line 3"));
    }
}
