//! Options to paste. They are offered only where an array has the form of a known convention, and say what they assume.

use std::path::Path;

use super::axes::{FileAxis, Role, join};
use super::choice::{Choice, is_channel_name};
use super::headings;
use crate::formats::array::{AxisName, Dialect};
use crate::formats::parts::has_word;
use crate::formats::text::TableOptions;
use crate::formats::variables::Node;
use crate::input::shell_word;
use crate::limits;

pub const ABOUT_AXES: &str =
    "name each in `axes` (--axes) as rx, tx, user, cell, run, frame, subcarrier, sum, re_im, or an index from 0";

/// What to tell someone who has not said what the axes of `choice` are.
pub fn advice(choice: &Choice, file: &Path, table: &TableOptions) -> String {
    format!("{}{}", on_one_cell(choice, file, table), on_links(choice).unwrap_or_default())
}

/// Variables such as H11, H12, H21 and H22 may be the links between cells and users.
fn on_links(choice: &Choice) -> Option<String> {
    let Node::Cells(cells) = &choice.node else { return None };
    let [rows, columns] = cells.grid.filter(|_| choice.node.shape().len() == 3)?;
    let part = choice.companion.as_ref().map(|(key, name)| format!(" --{key} {}", shell_word(name)));
    Some(format!(
        "\nIf the two indices in their names count {rows} base stations and then {columns} users, use\n  as flags:       \
         --variable {}{} --axes cell,user,rx,tx",
        shell_word(&choice.variable),
        part.unwrap_or_default()
    ))
}

fn on_one_cell(choice: &Choice, file: &Path, table: &TableOptions) -> String {
    let mut options = vec![("variable", choice.variable.clone())];
    options.extend(choice.companion.clone());
    let Some(axes) = conventional_axes(choice, file) else {
        let names = choice.node.axis_names();
        let own = if names.is_empty() {
            String::new()
        } else {
            format!(" The file calls them [{}].", headings::describe(&names))
        };
        let parts = choice
            .companion
            .as_ref()
            .map(|(key, name)| format!(" Its other part seems to be `{key}: {name}` (--{key})."));
        return format!(
            "`{}` follows no convention that settles its axes; {ABOUT_AXES}.{own}{}",
            choice.variable,
            parts.unwrap_or_default()
        );
    };
    let settings = serde_json::json!(table);
    let table_options = settings.as_object().into_iter().flatten();
    options.extend(table_options.map(|(key, value)| (key.as_str(), value.to_string().replace('"', ""))));
    let flag = |(key, value): &(&str, String)| {
        format!("--{}{}{}", key.replace('_', "-"), if value.starts_with('-') { "=" } else { " " }, shell_word(value))
    };
    let entry = |(key, value): &(&str, String)| {
        let needs_no_quotes = value.chars().all(|c| c.is_ascii_alphanumeric() || "._".contains(c));
        format!(
            "{key}: {}\n                  ",
            if needs_no_quotes { value.clone() } else { serde_json::json!(value).to_string() }
        )
    };
    format!(
        "If `{}` is {}, use\n  as flags:       {} --axes {}\n  in a manifest:  {}axes: [{}]\nOtherwise {ABOUT_AXES}.",
        choice.variable,
        assumption(&axes, &choice.node),
        options.iter().map(flag).collect::<Vec<_>>().join(" "),
        join(&axes, ","),
        options.iter().map(entry).collect::<String>(),
        join(&axes, ", ")
    )
}

fn assumption(axes: &[FileAxis], node: &Node) -> String {
    if axes.len() == SIONNA.len() && axes.contains(&FileAxis::Of(Role::Cell)) {
        return "Sionna's uplink frequency response with several base stations, to be taken at its first symbol and subcarrier".to_owned();
    }
    if axes.len() == SIONNA.len() {
        return "Sionna's uplink frequency response, to be taken at its first symbol and subcarrier (`frame` and `subcarrier` in place of the last two zeros take all)".to_owned();
    }
    let part = |(axis, length): (&FileAxis, &usize)| match axis {
        FileAxis::Of(Role::Part) => "real and imaginary parts".to_owned(),
        FileAxis::Of(Role::Tx) if matches!(node, Node::Cells(_)) => "their transmit antennas".to_owned(),
        FileAxis::Of(role) => format!("{length} {}", role.things()),
        FileAxis::At(_) => length.to_string(),
    };
    axes.iter().zip(&node.shape()).map(part).collect::<Vec<_>>().join(" × ")
}

const RX: FileAxis = FileAxis::Of(Role::Rx);
const TX: FileAxis = FileAxis::Of(Role::Tx);
const USER: FileAxis = FileAxis::Of(Role::User);
const PART: FileAxis = FileAxis::Of(Role::Part);
const SIONNA: [FileAxis; 7] =
    [FileAxis::Of(Role::Run), FileAxis::At(0), RX, USER, TX, FileAxis::At(0), FileAxis::At(0)];

fn conventional_axes(choice: &Choice, file: &Path) -> Option<Vec<FileAxis>> {
    let node = &choice.node;
    let shape = node.shape();
    let arrays = node.arrays();
    let is_complex = node.is_complex() || choice.companion.is_some();
    let is_matlab = arrays.first()?.dialect == Dialect::Matlab;
    let is_cells = matches!(node, Node::Cells(_));
    let inner = &arrays[0].shape;
    let is_named = |name: &AxisName| {
        !matches!(name, AxisName::Index(heading) if heading.is_empty()) && *name != AxisName::Labels(Vec::new())
    };
    let is_like_first = |shape: &[usize]| shape.len() == inner.len() && shape.first() == inner.first();
    if arrays.len() != node.leaves().len()
        || !arrays.iter().all(|array| is_like_first(&array.shape))
        || shape.contains(&0)
    {
        return None;
    }
    // A vector may be a column of a table, and `H_snr*` counts no users.
    let counted = choice
        .variable
        .split_once('*')
        .map(|(before, _)| before.split(|c: char| !c.is_alphabetic()).rfind(|word| !word.is_empty()));
    let counts_users = |word: &str| is_channel_name(word) || headings::role(&word.to_lowercase()) == Some(Role::User);
    if shape.len() < 2 || counted.flatten().is_some_and(|word| !counts_users(word)) {
        return None;
    }
    if let Some(axes) = headings::default_axes(node) {
        return Some(axes).filter(|axes| {
            axes.contains(&RX) && (is_complex || shape.last() != Some(&2)) && fits(axes, &shape, false)
        });
    }
    if node.axis_names().iter().any(is_named) || shape.len() > inner.len() + 1 {
        return None;
    }
    // Sionna's path coefficients have the same seven axes, with paths to be added in place of symbols.
    let names = format!("{} {}", choice.variable, file.file_stem().unwrap_or_default().to_string_lossy());
    let are_paths = has_word(&names, &["a", "cir", "path", "paths", "tap", "taps", "time"]);
    let of_users = |parts: &[FileAxis]| {
        if is_matlab && !is_cells { [&[RX, TX, USER], parts].concat() } else { [&[USER, RX, TX], parts].concat() }
    };
    let has_two = |lengths: &[usize]| lengths.contains(&2);
    let axes = match shape[..] {
        [_, 1, _, _, _, _, _] if is_complex && !is_cells && !are_paths => SIONNA.to_vec(),
        [_, _, _, _, _, _, _] if is_complex && !is_cells && !are_paths => {
            [&SIONNA[..1], &[FileAxis::Of(Role::Cell)], &SIONNA[2..]].concat()
        }
        [_, _, _] if is_complex || !has_two(&shape) => of_users(&[]),
        [first, _, _, 2]
            if !is_complex && first != 2 && (!is_cells || arrays.iter().all(|array| array.shape[2] == 2)) =>
        {
            of_users(&[PART])
        }
        [2, _, _, last] if !is_complex && last != 2 && !is_cells && !is_matlab => vec![PART, USER, RX, TX],
        _ => return None,
    };
    fits(&axes, &shape, true).then_some(axes)
}

/// Within the limits; and for a guess, with no user who has more antennas than the base station.
fn fits(axes: &[FileAxis], shape: &[usize], is_guess: bool) -> bool {
    let length = |wanted: FileAxis| axes.iter().position(|&axis| axis == wanted).map_or(1, |position| shape[position]);
    length(USER) <= limits::USERS
        && limits::check_network(length(RX), &vec![length(TX); length(USER)]).is_ok()
        && (!is_guess || length(RX) >= length(TX))
}
