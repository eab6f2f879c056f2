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

/// Of the sum of two measures that are each 1 for equal words.
const LEAST_LIKENESS: f64 = 1.4;

/// "allowed: …" for a word that is not among `known`, after "the nearest is …" if one of them is near.
pub fn suggestion<S: AsRef<str>>(word: &str, known: impl IntoIterator<Item = S>) -> String {
    let known: Vec<String> = known.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let word = shortened(word).to_lowercase();
    let likeness = |name: &&String| {
        let name = name.to_lowercase();
        strsim::normalized_damerau_levenshtein(&word, &name) + strsim::jaro_winkler(&word, &name)
    };
    let is_part = |part: &str, whole: &str| part.len() >= 3 && whole.contains(part);
    let is_one_slip = |name: &str| name.len() >= 3 && strsim::damerau_levenshtein(&word, name) == 1;
    let is_near = |name: &&String| {
        likeness(name) >= LEAST_LIKENESS || is_one_slip(name) || is_part(&word, name) || is_part(name, &word)
    };
    let nearest = known.iter().rev().filter(is_near).max_by(|a, b| likeness(a).total_cmp(&likeness(b)));
    let nearest = nearest.map_or(String::new(), |name| format!("the nearest is `{name}`; "));
    match known.len() {
        0 => "there are none".to_owned(),
        count if count > MOST_LISTED => format!("{nearest}allowed: {}, …", known[..MOST_LISTED].join(", ")),
        _ => format!("{nearest}allowed: {}", known.join(", ")),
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
