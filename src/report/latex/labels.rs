//! The names of algorithms in LaTeX: their `tex_label` as it is written, or else their label as text.

use super::escape::breakable_text;
use crate::experiment::Manifest;

/// `name` is an algorithm's label, which a comma and some settings may follow.
pub fn name_in_tex(name: &str, manifest: &Manifest) -> String {
    let starts_it =
        |label: &str| name.strip_prefix(label).is_some_and(|rest| rest.is_empty() || rest.starts_with(", "));
    let owner =
        manifest.algorithms.iter().filter(|entry| starts_it(entry.label())).max_by_key(|entry| entry.label().len());
    match owner.and_then(|entry| Some((entry.tex_label.as_ref()?, entry.label().len()))) {
        Some((tex, length)) => format!("{{{tex}}}{}", breakable_text(&name[length..])),
        None => breakable_text(name),
    }
}
