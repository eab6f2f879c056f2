//! Which of a file's variables could be the channel, and which belong together.

use std::collections::BTreeMap;

use crate::formats::contents::{Contents, Variable};
use crate::formats::parts::{self, Form};
use crate::formats::variables::Node;

const CHANNEL_NAMES: [&str; 8] = ["h", "g", "channel", "channels", "chan", "csi", "cfr", "hf"];

/// One variable, or a pattern for several, with the other part of its numbers if that is stored apart.
#[derive(Clone)]
pub struct Choice {
    pub variable: String,
    pub node: Node,
    /// `imaginary` or `phase`, and its value.
    pub companion: Option<(&'static str, String)>,
}

/// Scalars beside a larger array are settings, and so are the fields of records. What cannot be read could be anything.
/// But an array that is real and has no channel's name never outranks a variable that is complex or has one.
pub fn candidates(variables: &[Variable]) -> Vec<&Variable> {
    let standing = |variable: &Variable| {
        let of = |leaf: &&Node| match leaf {
            Node::Unread(_) => 3,
            Node::Array(array) if array.count() > 1 => 3 - u8::from(array.is_accessory),
            Node::Array(array) => array.count() as u8,
            _ => 0,
        };
        variable.node.leaves().iter().map(of).max().unwrap_or(0)
    };
    let best = variables.iter().map(standing).max().unwrap_or(0).max(1);
    let is_likely = |variable: &Variable| variable.node.is_complex() || mentions_a_channel(&variable.name);
    let is_settled = variables.iter().all(|variable| standing(variable) < best)
        || variables.iter().any(|variable| standing(variable) == best && is_likely(variable));
    variables.iter().filter(|variable| standing(variable) == best || (!is_settled && is_likely(variable))).collect()
}

/// The candidates, with numbered ones as patterns and the two parts of a number together.
pub fn choices(contents: &Contents, candidates: &[&Variable]) -> Vec<Choice> {
    let mut numbered: BTreeMap<String, Vec<&Variable>> = BTreeMap::new();
    for variable in candidates {
        numbered.entry(pattern(&variable.name)).or_default().push(variable);
    }
    let mut choices: Vec<Choice> = Vec::new();
    for (pattern, members) in numbered {
        let matches = if members.len() > 1 { contents.find(&pattern).ok() } else { None };
        let alone =
            |member: &&Variable| Choice { variable: member.name.clone(), node: member.node.clone(), companion: None };
        match matches {
            Some(Node::Cells(cells))
                if cells.items.len() == members.len()
                    && (pattern.matches('*').count() == 1 || cells.grid.is_some()) =>
            {
                choices.push(Choice { variable: pattern, node: Node::Cells(cells), companion: None })
            }
            _ => choices.extend(members.iter().map(alone)),
        }
    }
    let mut is_companion = vec![false; choices.len()];
    for pair in parts::pairs(&choices.iter().map(|choice| choice.variable.clone()).collect::<Vec<_>>()) {
        let [first, second] = [pair.first, pair.second].map(|position| &choices[position].node);
        if first.shape() == second.shape() && !first.is_complex() && !second.is_complex() {
            let key = if pair.form == Form::Cartesian { "imaginary" } else { "phase" };
            choices[pair.first].companion = Some((key, choices[pair.second].variable.clone()));
            is_companion[pair.second] = true;
        }
    }
    choices.into_iter().zip(is_companion).filter(|(_, is_companion)| !is_companion).map(|(choice, _)| choice).collect()
}

pub fn is_channel_name(name: &str) -> bool {
    CHANNEL_NAMES.contains(&name.to_lowercase().as_str())
}

fn mentions_a_channel(name: &str) -> bool {
    name.split(|c: char| !c.is_alphabetic()).any(is_channel_name)
}

/// The one that its name, or else its being complex, sets apart.
pub fn likeliest(choices: &[Choice]) -> Option<&Choice> {
    let tests: [&dyn Fn(&Choice) -> bool; 3] =
        [&|choice| is_channel_name(&choice.variable), &|choice| mentions_a_channel(&choice.variable), &|choice| {
            choices.len() == 1 || choice.node.is_complex() || choice.companion.is_some()
        }];
    let passing = tests.iter().map(|test| choices.iter().filter(|choice| test(choice)).collect::<Vec<_>>());
    passing
        .into_iter()
        .find(|passing| !passing.is_empty())
        .filter(|passing| passing.len() == 1)
        .map(|passing| passing[0])
}

/// The option that would bring in the other part of a real variable.
pub fn companion_of(contents: &Contents, variable: &str) -> Option<(&'static str, String)> {
    let name = variable.trim_start_matches('/').replace('/', ".");
    let variables = contents.variables();
    let candidates = candidates(&variables);
    let found = choices(contents, &candidates).into_iter().find(|choice| choice.variable == name);
    found?.companion
}

/// With a star for each number.
fn pattern(name: &str) -> String {
    let mut pattern = String::new();
    for character in glob::Pattern::escape(name).chars() {
        if !character.is_ascii_digit() {
            pattern.push(character);
        } else if !pattern.ends_with('*') {
            pattern.push('*');
        }
    }
    pattern
}
