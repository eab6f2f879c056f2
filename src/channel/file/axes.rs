//! What an axis of an array can mean.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, bad, require};
use crate::input::{shortened, suggestion};

/// rx, tx, user, cell, run, frame, subcarrier, sum, re_im, or an index from 0 at which the axis is fixed.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum AxisSpec {
    Index(usize),
    Name(String),
}

impl From<String> for AxisSpec {
    fn from(text: String) -> Self {
        let text = text.trim_matches([' ', '[', ']']);
        text.parse().map_or_else(|_| Self::Name(text.to_owned()), Self::Index)
    }
}

/// Axes with one role are merged, the first as the outer one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Role {
    Rx,
    Tx,
    User,
    /// The base station that receives.
    Cell,
    Run,
    Frame,
    Subcarrier,
    /// The entries along it are added.
    Sum,
    /// The real part, then the imaginary part.
    Part,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum FileAxis {
    Of(Role),
    At(usize),
}

impl Role {
    pub const ALL: [Self; 9] =
        [Self::Rx, Self::Tx, Self::User, Self::Cell, Self::Run, Self::Frame, Self::Subcarrier, Self::Sum, Self::Part];

    pub fn name(self) -> &'static str {
        match self {
            Self::Rx => "rx",
            Self::Tx => "tx",
            Self::User => "user",
            Self::Cell => "cell",
            Self::Run => "run",
            Self::Frame => "frame",
            Self::Subcarrier => "subcarrier",
            Self::Sum => "sum",
            Self::Part => "re_im",
        }
    }

    /// What is counted along it.
    pub fn things(self) -> &'static str {
        match self {
            Self::Rx => "receive antennas",
            Self::Tx => "transmit antennas",
            Self::User => "users",
            Self::Cell => "cells",
            Self::Run => "realisations",
            Self::Frame => "frames",
            Self::Subcarrier => "subcarriers",
            Self::Sum => "terms to add",
            Self::Part => "parts",
        }
    }

    pub fn parse(name: &str) -> Result<Self> {
        let known = Self::ALL.into_iter().find(|role| role.name().eq_ignore_ascii_case(name.trim()));
        known.ok_or_else(|| bad!("unknown axis `{}`; {}", shortened(name), suggestion(name, Self::ALL.map(Self::name))))
    }
}

pub fn parse(specs: &[AxisSpec]) -> Result<Vec<FileAxis>> {
    let axis = |spec: &AxisSpec| match spec {
        AxisSpec::Index(index) => Ok(FileAxis::At(*index)),
        AxisSpec::Name(name) => {
            Role::parse(name).map(FileAxis::Of).map_err(|error| bad!("axes: {error}, or an index from 0"))
        }
    };
    let axes = specs.iter().map(axis).collect::<Result<Vec<_>>>()?;
    require!(
        axes.iter().filter(|&&axis| axis == FileAxis::Of(Role::Part)).count() <= 1,
        "axes: `re_im` is named twice"
    );

    Ok(axes)
}

pub fn join(axes: &[FileAxis], separator: &str) -> String {
    let name = |axis: &FileAxis| match axis {
        FileAxis::At(index) => index.to_string(),
        FileAxis::Of(role) => role.name().to_owned(),
    };
    axes.iter().map(name).collect::<Vec<_>>().join(separator)
}
