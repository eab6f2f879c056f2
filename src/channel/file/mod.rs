//! Users' own channels: which numbers of which files they are.

mod antennas;
mod axes;
mod choice;
pub(crate) mod dataset;
mod gather;
mod headings;
mod hint;
pub(crate) mod open_files;
pub(crate) mod padding;
pub(crate) mod picks;
#[cfg(test)]
mod tests;
mod values;
mod view;

use std::path::Path;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

pub use headings::INDEX_NAMES;

use super::power::Power;
use super::serving::Serving;
use crate::error::{Result, bad};
use crate::formats::contents::{Contents, Variable};
use crate::formats::parts::AngleUnit;
use crate::formats::parts::Values;
use crate::formats::text::TableOptions;
use crate::input::OneOrMany;
use axes::AxisSpec;
use picks::{ByAxis, Subset};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Selection {
    /// Relative to the manifest. A list or a glob means one file per user.
    pub path: OneOrMany<String>,
    #[serde(flatten)]
    pub options: Options,
    /// The indices to use, by the name of an axis.
    #[serde(default, skip_serializing_if = "ByAxis::is_empty")]
    pub select: ByAxis<Subset>,
    /// How many to take at random, anew for each run, by the name of an axis.
    #[serde(default, skip_serializing_if = "ByAxis::is_empty")]
    pub draw: ByAxis<usize>,
    #[serde(flatten)]
    pub power: Power,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema, clap::Args)]
pub struct Options {
    /// The variable to read: a name, a field such as sim.H or /ue0/csi, or a pattern such as G_* for one per user.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long)]
    pub variable: Option<String>,
    /// The variable with the imaginary parts, where they are stored apart.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long)]
    pub imaginary: Option<String>,
    /// The variable with the phases, where `variable` has amplitudes.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long)]
    pub phase: Option<String>,
    /// The unit of `phase`. Default: what the file states, or radians if no phase exceeds 2π.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long)]
    pub phase_unit: Option<AngleUnit>,
    /// What real entries are. It is required where there is one for each link, or their name or unit says dB.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long)]
    pub values: Option<Values>,
    /// A new shape, before `axes`: by columns for MAT files, and by rows for the rest. One length may be -1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(length(min = 1, max = 64))]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    pub reshape: Option<Vec<i64>>,
    /// Every axis, in the order of NumPy's shape or MATLAB's size: rx, tx, user, cell, run, frame, subcarrier, sum, re_im, or an index from 0.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long, value_delimiter = ',', allow_hyphen_values = true)]
    pub axes: Option<Vec<AxisSpec>>,
    /// Each user's count of antennas, where the file pads them with zeros or has all users' columns in one matrix.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long, value_parser = str::parse::<OneOrMany<usize>>, value_name = "M,M,…")]
    pub tx_antennas: Option<OneOrMany<usize>>,
    /// With an axis `cell`: a list of each user's cell from 0, in-order, or strongest. It is required where those two differ.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[arg(long, value_parser = str::parse::<Serving>)]
    pub serving: Option<Serving>,
    /// Take the frames one after another, although their labels have gaps or fall.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[arg(long)]
    pub uneven_frames: bool,
    /// Where an HDF5 link's absolute path leads nowhere, read the file of that name beside the linking file.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    #[arg(long)]
    pub moved_links: bool,
    #[serde(flatten)]
    #[command(flatten)]
    pub table: TableOptions,
}

impl Options {
    /// The key that names the other part of the numbers, with its value.
    fn companion(&self) -> Result<Option<(&'static str, String)>> {
        match (&self.imaginary, &self.phase) {
            (Some(_), Some(_)) => Err(bad!("give either `imaginary` or `phase`, not both")),
            (Some(name), None) => Ok(Some(("imaginary", name.clone()))),
            (None, name) => Ok(name.clone().map(|name| ("phase", name))),
        }
    }
}

/// How a file could be used, where it needs options and has a likeliest channel.
pub fn advice(contents: &Contents, variables: &[Variable], file: &Path, table: &TableOptions) -> Option<String> {
    let candidates = choice::candidates(variables);
    let choices = choice::choices(contents, &candidates);
    let choice = choice::likeliest(&choices)?;
    let needs_none = candidates.len() == 1 && headings::default_axes(&choice.node).is_some();
    (!needs_none && !choice.node.arrays().is_empty()).then(|| hint::advice(choice, file, table))
}
