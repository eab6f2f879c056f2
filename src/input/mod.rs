//! Users' text on its way in: decoding, YAML, overrides, and checking against a schema.

pub(crate) mod complex;
pub(crate) mod cycled;
pub(crate) mod decode;
pub(crate) mod overrides;
pub(crate) mod paths;
pub(crate) mod private;
pub(crate) mod schema;
pub(crate) mod yaml;
pub(crate) mod yaml_writer;

use std::cmp::Ordering;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

const MOST_LISTED: usize = 60;

/// One value, or a list of them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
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

/// As a flag has it: with commas between the values.
impl<T: std::str::FromStr> std::str::FromStr for OneOrMany<T> {
    type Err = T::Err;

    fn from_str(text: &str) -> Result<Self, T::Err> {
        let mut values = text
            .trim_matches(['[', ']'])
            .split(',')
            .map(|value| value.trim().parse())
            .collect::<Result<Vec<T>, _>>()?;
        Ok(if values.len() == 1 { Self::One(values.remove(0)) } else { Self::Many(values) })
    }
}

/// Puts `ue2` before `ue10`.
pub fn natural_order(first: &str, second: &str) -> Ordering {
    fn pieces(name: &str) -> impl Iterator<Item = (usize, &[u8])> {
        let pieces = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
        pieces.map(|piece| (if piece[0].is_ascii_digit() { piece.len() } else { usize::MAX }, piece))
    }
    pieces(first).cmp(pieces(second))
}

/// "the nearest is …; allowed: …", for a word that is not among `known`.
pub fn suggestion<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let word = shortened(word).to_lowercase();
    let likeness =
        |name: &&String| strsim::normalized_damerau_levenshtein(&word, name) + strsim::jaro_winkler(&word, name);
    match known.iter().rev().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        Some(nearest) if known.len() > MOST_LISTED => {
            format!("the nearest is `{nearest}`; allowed: {}, …", known[..MOST_LISTED].join(", "))
        }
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

/// One word for a POSIX shell, whatever it holds.
pub fn shell_word(word: &str) -> String {
    shlex::Quoter::new().allow_nul(true).quote(word).expect("only a NUL can fail").into_owned()
}
