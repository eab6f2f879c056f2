//! The only place that knows YAML. Files and `--set` values both become JSON values here, within limits.

use std::cell::Cell;

use serde::de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor};
use serde_json::{Map, Value};

use crate::error::{Result, bad, require};
use crate::limits::{MANIFEST_VALUES, NESTING};

pub fn parse(text: &str) -> Result<Value> {
    check_brackets(text)?;
    let builder = Builder { depth: 0, budget: &Cell::new(MANIFEST_VALUES) };
    builder.deserialize(serde_yaml::Deserializer::from_str(text)).map_err(|error| {
        let line = error.location().and_then(|place| text.lines().nth(place.line().saturating_sub(1)));
        let hint = if line.is_some_and(|line| line.starts_with('\t')) {
            " (YAML is indented with spaces, not tabs)"
        } else {
            ""
        };
        bad!("{error}{hint}")
    })
}

pub fn write(value: &Value) -> String {
    serde_yaml::to_string(value).expect("a JSON value is valid YAML")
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
    budget: &'a Cell<usize>,
}

impl Builder<'_> {
    fn spend<E: de::Error>(self, values: usize) -> std::result::Result<(), E> {
        let left = self.budget.get().checked_sub(values);
        self.budget.set(left.ok_or_else(|| E::custom(format!("more than the limit of {MANIFEST_VALUES} values")))?);
        Ok(())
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
        deserializer.deserialize_any(self)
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
        Ok(value.into())
    }

    fn visit_i64<E>(self, value: i64) -> std::result::Result<Value, E> {
        Ok(value.into())
    }

    fn visit_u64<E>(self, value: u64) -> std::result::Result<Value, E> {
        Ok(value.into())
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> std::result::Result<Value, E> {
        if value.is_finite() { Ok(value.into()) } else { Err(E::custom(format!("{value} is not a finite number"))) }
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
            map.insert(key.trim().to_owned(), entries.next_value_seed(inner)?);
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
