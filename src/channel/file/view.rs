//! One file as the options see it: a variable, and the meaning of each axis.

use std::f64::consts::TAU;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use super::axes::{self, FileAxis, Role};
use super::choice::{self, Choice};
use super::{Options, headings, hint};
use crate::error::{Result, bad, require};
use crate::formats::array::{AxisName, Dialect, Join};
use crate::formats::contents::Contents;
use crate::formats::keys::Irregularity;
use crate::formats::parts::{AngleUnit, Form};
use crate::formats::text;
use crate::formats::variables::Node;
use crate::warning::Note;

const MOST_LISTED: usize = 40;

pub struct View {
    contents: Arc<Contents>,
    pub name: String,
    pub node: Node,
    /// The axis that a list of files stands for.
    pub file_axis: FileAxis,
    pub axes: Vec<FileAxis>,
    /// Of frames that are reordered or closed up.
    warnings: Vec<Note>,
    /// Set once a phase is read that radians hardly explain.
    has_large_phases: Arc<AtomicBool>,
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
        let mut view = Self {
            contents,
            name,
            node,
            file_axis: FileAxis::At(0),
            axes: Vec::new(),
            warnings: Vec::new(),
            has_large_phases: Arc::default(),
        };
        if let Some((key, other)) = &companion {
            view.join(key, other)?;
        }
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
            view.warnings.extend(view.node.irregularity(position).map(Irregularity::warning).transpose()?);
        }
        Ok(view)
    }

    fn names_the_files(&self, options: &Options) -> bool {
        options.axes.as_ref().is_some_and(|given| given.len() > self.axes.len())
    }

    fn join(&mut self, key: &str, other: &str) -> Result<()> {
        require!(other != self.name, "{key}: `{other}` is the variable itself");
        let form = match Form::polar(&self.name, other) {
            _ if key == "imaginary" => Form::Cartesian,
            Form::Polar { decibels, unit } => Form::Polar { decibels, unit: unit.or(Some(AngleUnit::Radians)) },
            form => form,
        };
        let may_be_degrees = key == "phase" && matches!(Form::polar("", other), Form::Polar { unit: None, .. });
        let has_large_phases = self.has_large_phases.clone();
        let join: Join = Arc::new(move |first, second| {
            has_large_phases.fetch_or(may_be_degrees && second.abs() > 1.001 * TAU, Ordering::Relaxed);
            form.join(first, second)
        });
        let joined =
            self.node.zip_arrays(&self.contents.find(other)?, &|first, second| first.joined(second, join.clone()));
        self.node = joined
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
    pub fn missing_part(&self) -> Option<(&'static str, String)> {
        if self.node.is_complex() { None } else { choice::companion_of(&self.contents, &self.name) }
    }

    /// What was read and how, and then any warnings.
    pub fn notes(&self) -> Vec<Note> {
        let mut notes =
            vec![Note::Remark(format!("{} as [{}]", self.node.describe(&self.name), axes::join(&self.axes, ", ")))];
        notes.extend(self.contents.notes.iter().cloned().map(Note::Remark));
        notes.extend(self.node.remarks());
        notes.extend_from_slice(&self.warnings);
        if self.has_large_phases.load(Ordering::Relaxed) {
            notes.push(Note::channel_warning(
                "some phases exceed 2π; they are taken as radians unless their name ends in _deg",
            ));
        }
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
