//! What a table's own headings say of its axes.

use super::axes::{FileAxis, Role};
use crate::error::{Result, bad};
use crate::formats::array::AxisName;
use crate::formats::long::IndexNames;
use crate::formats::variables::Node;

pub const INDEX_NAMES: IndexNames = IndexNames {
    is_index: |heading| lookup(heading).is_some(),
    may_differ: |group, other| role(group) == Some(Role::User) && matches!(role(other), Some(Role::Tx | Role::Sum)),
    may_coincide: |first, second| sequence(first).is_some() && sequence(first) == sequence(second),
};

/// Headings that count in time, but need not count frames.
const TIMES: [&str; 6] = ["slot", "symbol", "time", "timestamp", "packet", "sample"];

/// Headings of indices, with the role that each has for certain.
const WORDS: [(&[&str], Option<Role>); 10] = [
    (&["rx", "rxant", "rxantenna", "receiveantenna", "bsant", "bsantenna", "row"], Some(Role::Rx)),
    (
        &["tx", "txant", "txantenna", "transmitantenna", "ueant", "ueantenna", "userantenna", "col", "column"],
        Some(Role::Tx),
    ),
    (&["user", "ue", "usr"], Some(Role::User)),
    (&["cell"], Some(Role::Cell)),
    (&["run", "trial", "drop", "realisation", "realization", "batch"], Some(Role::Run)),
    (&["path", "tap", "ray", "cluster"], Some(Role::Sum)),
    (&["frame", "snapshot"], Some(Role::Frame)),
    (&["subcarrier", "sc", "tone", "freq", "frequency"], Some(Role::Subcarrier)),
    (&TIMES, None),
    (&["carrier", "bs", "panel", "link"], None),
];

fn is_among(heading: &str, words: &[&str]) -> bool {
    let word = heading.replace(|c: char| !c.is_alphanumeric(), "");
    let endings = ["", "s", "id", "idx", "index", "no", "nr", "num", "number", "hz", "mhz", "ghz", "ms"];
    endings.iter().filter_map(|ending| word.strip_suffix(ending)).any(|stem| words.contains(&stem))
}

fn lookup(heading: &str) -> Option<Option<Role>> {
    WORDS.iter().find(|(words, _)| is_among(heading, words)).map(|(_, role)| *role)
}

/// `Frame` for a heading that counts in time, and `Subcarrier` for one that counts in frequency.
fn sequence(heading: &str) -> Option<Role> {
    match role(heading) {
        None if is_among(heading, &TIMES) => Some(Role::Frame),
        None if is_among(heading, &["carrier"]) => Some(Role::Subcarrier),
        own => own.filter(|role| matches!(role, Role::Frame | Role::Subcarrier)),
    }
}

/// Whether a heading that is not known for certain suits a matrix's rows or columns, as `i` or `receiver` does.
fn suits(heading: &str, role: Role) -> bool {
    let starts = if role == Role::Rx { ["rx", "rec", "out"] } else { ["tx", "trans", "in"] };
    let is_letter = heading.len() == 1 && !["t", "f"].contains(&heading);
    is_letter || starts.iter().any(|start| heading.starts_with(start))
}

pub fn role(heading: &str) -> Option<Role> {
    lookup(heading).flatten()
}

pub fn describe(names: &[AxisName]) -> String {
    let text = |name: &AxisName| match name {
        AxisName::Index(heading) if heading.is_empty() => "blocks".to_owned(),
        AxisName::Index(heading) => heading.clone(),
        AxisName::Labels(words) if words.is_empty() => "?".to_owned(),
        AxisName::Labels(words) => words.join(" and "),
        AxisName::Unrelated(headings) => format!("the columns {headings}"),
    };
    names.iter().map(text).collect::<Vec<_>>().join(", ")
}

/// The axes of a variable for which none were given, if the file leaves no doubt. A bare matrix is [rx, tx].
pub fn default_axes(node: &Node) -> Option<Vec<FileAxis>> {
    let shape = node.shape();
    let names = node.axis_names();
    let mut spare = vec![Role::Tx, Role::Rx];
    if names.is_empty() {
        return shape
            .iter()
            .map(|_| spare.pop().map(FileAxis::Of).filter(|_| matches!(node, Node::Array(_))))
            .collect();
    }
    let stated = |name: &AxisName| if let AxisName::Index(heading) = name { role(heading) } else { None };
    spare.retain(|&role| names.iter().all(|name| stated(name) != Some(role)));
    let is_bare_matrix = shape.len() == 2 && spare.len() == 2 && names.iter().all(|name| stated(name).is_none());
    let mut axes = Vec::new();
    for (name, &length) in names.iter().zip(&shape) {
        let axis = match name {
            AxisName::Index(heading) => match lookup(heading) {
                Some(Some(role)) if role != Role::Sum => FileAxis::Of(role),
                None if is_bare_matrix => FileAxis::Of(spare.pop().filter(|&role| suits(heading, role))?),
                _ if length == 1 => FileAxis::At(0),
                _ => return None,
            },
            AxisName::Unrelated(_) => return None,
            AxisName::Labels(words) => {
                let own = spare.pop()?;
                let contradicts = |word: &String| lookup(word).is_some_and(|role| role != Some(own));
                Some(FileAxis::Of(own)).filter(|_| !words.iter().any(contradicts))?
            }
        };
        // As with `tx` for transmitters beside `tx_ant`.
        if matches!(axis, FileAxis::Of(_)) && axes.contains(&axis) {
            return None;
        }
        axes.push(axis);
    }
    [Role::Rx, Role::Cell].iter().any(|&role| axes.contains(&FileAxis::Of(role))).then_some(axes)
}

/// Refuses axes that have the file's own names in another order. `rx` and `tx` may change places, for a downlink.
pub fn check_order(node: &Node, axes: &[FileAxis]) -> Result<()> {
    let names = node.axis_names();
    let stated: Vec<Option<Role>> =
        names.iter().map(|name| if let AxisName::Index(heading) = name { role(heading) } else { None }).collect();
    let is_antenna = |role: Role| matches!(role, Role::Rx | Role::Tx);
    for (own, axis) in stated.iter().zip(axes) {
        let FileAxis::Of(given) = *axis else { continue };
        let is_taken = |(other, axis): (&Option<Role>, &FileAxis)| {
            *other == Some(given) && matches!(axis, FileAxis::Of(role) if *role != given)
        };
        let is_downlink = own.is_some_and(is_antenna) && is_antenna(given);
        if *own != Some(given) && !is_downlink && own.is_some() && stated.iter().zip(axes).any(is_taken) {
            return Err(bad!("axes: the file's own axes are [{}], in this order", describe(&names)));
        }
    }
    Ok(())
}
