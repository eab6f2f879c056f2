//! One file as the options see it: a variable, and the meaning of each axis.

use std::path::Path;
use std::sync::Arc;

use super::axes::{self, FileAxis, Role};
use super::choice::{self, Choice};
use super::values::{self, ASK_FOR_VALUES};
use super::{Options, headings, hint};
use crate::error::{Result, bad, require};
use crate::formats::array::{AxisName, Dialect};
use crate::formats::contents::Contents;
use crate::formats::parts::{Form, Values};
use crate::formats::text;
use crate::formats::variables::Node;
use crate::input::shell_word;
use crate::warning::Note;

const MOST_LISTED: usize = 40;

pub struct View {
    contents: Arc<Contents>,
    pub name: String,
    pub node: Node,
    /// The axis that a list of files stands for.
    pub file_axis: FileAxis,
    pub axes: Vec<FileAxis>,
    /// On what a key has settled, such as frames that are closed up.
    remarks: Vec<Note>,
}

impl View {
    pub fn new(contents: Arc<Contents>, file: &Path, options: &Options, is_list: bool) -> Result<Self> {
        let companion = options.companion()?;
        let (name, node) = match &options.variable {
            Some(name) => (name.clone(), contents.find(name)?),
            None => only_candidate(&contents, file, options)?,
        };
        if let Some(Node::Unread(cause)) =
            node.leaves().into_iter().find(|leaf| matches!(leaf, Node::Unread(_))).filter(|_| options.axes.is_none())
        {
            return Err(bad!("{name}: {cause}"));
        }
        require!(
            matches!(node, Node::Array(_) | Node::Cells(_) | Node::Unread(_)),
            "{} is not a numeric array",
            node.describe(&name)
        );
        let mut view = Self { contents, name, node, file_axis: FileAxis::At(0), axes: Vec::new(), remarks: Vec::new() };
        require!(
            options.phase_unit.is_none() || options.phase.is_some(),
            "phase_unit: this needs the key `phase`; in a text table, let the name of the column end in _deg or _rad"
        );
        view.take_values(companion.as_ref(), options)?;
        if let Some(lengths) = &options.reshape {
            view.node = view
                .node
                .map_arrays(&|array| array.reshaped(lengths))
                .map_err(|error| error.at(view.node.describe(&view.name)))?;
        }
        view.file_axis = if is_list { FileAxis::Of(Role::User) } else { FileAxis::At(0) };
        match &options.axes {
            Some(given) => view.take_axes(&axes::parse(given)?, is_list)?,
            None => {
                view.axes =
                    headings::default_axes(&view.node).ok_or_else(|| view.ask_for_axes(file, options, is_list))?
            }
        }
        require!(
            !is_list || view.names_the_files(options) || !view.axes.contains(&FileAxis::Of(Role::User)),
            "axes: the files of a list are the first axis; name it `user`, `run` or an index, before the {} axes of {}",
            view.node.shape().len(),
            view.name
        );
        for position in (0..view.axes.len()).filter(|&position| view.axes[position] == FileAxis::Of(Role::Frame)) {
            let irregularity = view.node.irregularity(position);
            view.remarks.extend(irregularity.map(|own| own.accepted(options.uneven_frames)).transpose()?);
        }
        view.check_real_entries(options)?;
        view.check_links(options)?;
        Ok(view)
    }

    pub fn is_real(&self) -> bool {
        !self.node.is_complex()
            && !self.axes.contains(&FileAxis::Of(Role::Part))
            && self.file_axis != FileAxis::Of(Role::Part)
    }

    /// Real entries are amplitudes, unless something in the file speaks against that.
    fn check_real_entries(&self, options: &Options) -> Result<()> {
        if let Some(values) = options.values {
            let has_parts = options.imaginary.is_some() || self.axes.contains(&FileAxis::Of(Role::Part));
            require!(
                values == Values::Amplitude || !has_parts,
                "values: real and imaginary parts are amplitudes; leave `values` out"
            );
            return Ok(());
        }
        if !self.is_real() {
            return Ok(());
        }
        let name = &self.name;
        if let Some((key, other)) = self.missing_part() {
            return Err(bad!(
                "`{name}` is real, and the file seems to have its other part: add `{key}: {other}` (--{key} {}). To take these \
                 entries alone, {ASK_FOR_VALUES}",
                shell_word(&other)
            ));
        }
        let Some(doubt) = values::doubt(name, &self.node) else { return Ok(()) };
        Err(bad!("the entries of `{name}` may be no amplitudes, as {doubt}; {ASK_FOR_VALUES}"))
    }

    fn check_links(&mut self, options: &Options) -> Result<()> {
        let Some(moved) = self.node.arrays().into_iter().find_map(|array| array.moved_link.clone()) else {
            return Ok(());
        };
        require!(
            options.moved_links,
            "{}: {moved}. A file of that name lies beside this one; if it is the same, give `moved_links: true` (--moved-links)",
            self.name
        );
        self.remarks.push(Note::Remark(format!("{moved}, and is read from beside this file")));
        Ok(())
    }

    fn names_the_files(&self, options: &Options) -> bool {
        options.axes.as_ref().is_some_and(|given| given.len() > self.axes.len())
    }

    /// Makes the entries amplitudes, with their other part if that is stored apart.
    fn take_values(&mut self, companion: Option<&(&str, String)>, options: &Options) -> Result<()> {
        let values = match options.values {
            None if options.phase.is_some() => values::of_magnitudes(&self.name, &self.node)?,
            stated => stated.unwrap_or(Values::Amplitude),
        };
        self.node = values::to_amplitudes(&self.name, &self.node, values)?;
        let Some((key, other)) = companion else { return Ok(()) };
        require!(*other != self.name, "{key}: `{other}` is the variable itself");
        let part = self.contents.find(other)?;
        let form = match options.phase_unit {
            _ if options.phase.is_none() => Form::Cartesian,
            None => Form::Polar { values: Values::Amplitude, unit: values::unit_of_phases(other, &part)? },
            unit => Form::Polar { values: Values::Amplitude, unit },
        };
        self.node = values::join(&self.node, &part, form)
            .map_err(|error| bad!("`{}` and `{other}` cannot be the two parts of a channel: {error}", self.name))?;
        Ok(())
    }

    fn take_axes(&mut self, given: &[FileAxis], is_list: bool) -> Result<()> {
        let shape = self.node.shape();
        let drops_axes = self.node.arrays().iter().any(|array| array.dialect != Dialect::NumPy);
        let has_indices = self.node.axis_names().iter().any(|name| matches!(name, AxisName::Index(_)));
        // A shell turns a pattern with one match into one name, and a plain table cannot have a third axis anyway.
        let is_list = is_list || (self.name == text::VARIABLE && shape.len() == 2 && given.len() == 3 && !has_indices);
        let names_the_files = is_list
            && match given[0] {
                FileAxis::Of(Role::User) => true,
                // Then the axis too many is a last one of length 1.
                FileAxis::Of(Role::Rx | Role::Tx) if drops_axes => false,
                FileAxis::Of(Role::Part) if drops_axes && shape[0] == 2 => false,
                _ => given.len() > shape.len(),
            };
        self.axes = given.to_vec();
        if names_the_files {
            self.file_axis = self.axes.remove(0);
        }
        let [cell, user] = [Role::Cell, Role::User].map(FileAxis::Of);
        if let Node::Cells(cells) = &self.node
            && (self.axes.starts_with(&[cell, user]) || self.axes.starts_with(&[user, cell]))
            && self.axes.len() > shape.len()
            && let Some(grid) = cells.as_grid()
        {
            self.node = grid;
        }
        self.check_lone_struct()?;
        headings::check_order(&self.node, &self.axes)
    }

    /// MATLAB saves an array of one struct as a struct, and drops last axes of length 1. A spare name could be either.
    fn check_lone_struct(&self) -> Result<()> {
        let mut inner = &self.node;
        let mut depth = 0;
        let mut outer_axes = 0;
        while let Node::Cells(cells) = inner
            && let Some(first) = cells.items.first()
        {
            inner = first;
            depth += 1;
            outer_axes += cells.squeezed_shape().len();
        }
        let structs = self.name.trim_start_matches('/').matches(['.', '/']).count();
        let is_matlab = matches!(inner, Node::Array(array) if array.dialect == Dialect::Matlab && array.count() > 1);
        if !is_matlab || structs <= depth || self.axes.len() <= self.node.shape().len() {
            return Ok(());
        }
        let could_count_structs = |axis: &FileAxis| match axis {
            FileAxis::Of(role) => !matches!(role, Role::Rx | Role::Tx | Role::Part),
            FileAxis::At(index) => *index == 0 && depth == 0,
        };
        require!(
            !self.axes.iter().take(outer_axes + 1).all(could_count_structs),
            "{} lies in a single struct, so the spare name in [{}] could be for a struct array of one, or for a last axis \
             of length 1; name only its {} axes",
            self.node.describe(&self.name),
            axes::join(&self.axes, ", "),
            self.node.shape().len()
        );
        Ok(())
    }

    fn ask_for_axes(&self, file: &Path, options: &Options, is_list: bool) -> crate::Error {
        let rank = self.node.shape().len();
        let advice = if is_list || options.reshape.is_some() {
            format!("{}{}", hint::ABOUT_AXES, if is_list { ", after the files' own axis" } else { "" })
        } else {
            let companion = options.companion().ok().flatten().or_else(|| self.missing_part());
            let choice = Choice { variable: self.name.clone(), node: self.node.clone(), companion };
            hint::advice(&choice, file, &options.table)
        };
        bad!("{} has {rank} axes, and which is which is not known.\n{advice}", self.node.describe(&self.name))
    }

    /// The option that would bring in the other part, if the variable is real and the file has one.
    fn missing_part(&self) -> Option<(&'static str, String)> {
        if self.node.is_complex() { None } else { choice::companion_of(&self.contents, &self.name) }
    }

    /// What was read, and how.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes =
            vec![Note::Remark(format!("{} as [{}]", self.node.describe(&self.name), axes::join(&self.axes, ", ")))];
        notes.extend(self.contents.notes.iter().cloned().map(Note::Remark));
        notes.extend(self.node.remarks());
        notes.extend_from_slice(&self.remarks);
        notes
    }
}

fn only_candidate(contents: &Contents, file: &Path, options: &Options) -> Result<(String, Node)> {
    let mut variables = contents.variables();
    if let Some((_, companion)) = options.companion()? {
        variables.retain(|variable| variable.name != companion);
    }
    let candidates = choice::candidates(&variables);
    let listed = if candidates.is_empty() { variables.iter().collect() } else { candidates.clone() };
    let mut listing: String = listed
        .iter()
        .take(MOST_LISTED)
        .map(|variable| format!("\n  {}", variable.node.describe(&variable.name)))
        .collect();
    if listed.len() > MOST_LISTED {
        listing += &format!("\n  … and {} more", listed.len() - MOST_LISTED);
    }
    match candidates[..] {
        [only] => Ok((only.name.clone(), only.node.clone())),
        [] => Err(bad!("the file holds no numeric array{listing}")),
        _ => {
            let choices = choice::choices(contents, &candidates);
            let likeliest = choice::likeliest(&choices).filter(|choice| !choice.node.arrays().is_empty());
            let advice = likeliest.map(|choice| format!("\n{}", hint::advice(choice, file, &options.table)));
            Err(bad!(
                "several variables could be the channel; name one with `variable` (--variable):{listing}{}",
                advice.unwrap_or_default()
            ))
        }
    }
}
