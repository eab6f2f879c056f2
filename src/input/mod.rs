//! Users' text on its way in: decoding, YAML, overrides, and checking against a schema.

pub(crate) mod complex;
pub(crate) mod decode;
pub(crate) mod overrides;
pub(crate) mod schema;
pub(crate) mod yaml;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// One value, or a list of them.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum OneOrMany<T> {
    One(T),
    Many(#[schemars(length(min = 1))] Vec<T>),
}

impl<T: Clone> OneOrMany<T> {
    pub fn as_slice(&self) -> &[T] {
        match self {
            Self::One(value) => std::slice::from_ref(value),
            Self::Many(values) => values,
        }
    }

    /// The values, repeated until there are `count`.
    pub fn cycled(&self, count: usize) -> Vec<T> {
        self.as_slice().iter().cycle().take(count).cloned().collect()
    }
}

/// "the nearest is …; allowed: …", for a word that is not among `known`.
pub fn suggestion<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let word = shortened(word).to_lowercase();
    let likeness =
        |name: &&String| strsim::normalized_damerau_levenshtein(&word, name) + strsim::jaro_winkler(&word, name);
    match known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) => format!("the nearest is `{nearest}`; allowed: {}", known.join(", ")),
        None => "there are none".to_owned(),
    }
}

/// Text cut to a length that a message can quote.
pub fn shortened(text: &str) -> String {
    let mut short: String = text.chars().take(60).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(60).is_some() {
        short.push('…');
    }
    short
}
