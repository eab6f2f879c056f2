//! The things in a file: arrays, cells and structs.

use std::collections::HashSet;
use std::sync::{Arc, OnceLock};

use super::array::{Array, AxisName};
use super::keys::Irregularity;
use crate::error::{Result, bad, require};
use crate::limits::{FILE_ITEMS, NESTING};
use crate::warning::Note;

const MOST_REMARKS: usize = 8;

#[derive(Clone)]
pub enum Node {
    Array(Array),
    Cells(Cells),
    Struct(Vec<(String, Node)>),
    /// Not looked at until it is asked for, so that it costs its neighbours nothing.
    Deferred(Arc<Deferred>),
    /// Something that holds no array of numbers, and what it is.
    Other(String),
    /// Something that may hold one, and why it cannot be had.
    Unread(String),
}

/// A cell array, an array of structs, or the matches of a pattern. The first index runs fastest.
#[derive(Clone)]
pub struct Cells {
    /// As the file states it.
    pub shape: Vec<usize>,
    pub items: Arc<[Node]>,
    /// What the file calls their one axis.
    pub name: Option<String>,
    pub irregularity: Option<Irregularity>,
    /// The counts of rows and of columns, if their names have two indices that fill a grid row by row, as H11, H12, … do.
    pub grid: Option<[usize; 2]>,
}

pub struct Deferred {
    load: Box<dyn Fn() -> Result<Node> + Send + Sync>,
    loaded: OnceLock<Node>,
}

/// Counts the items of a file as they are made, since a small one can claim or nest very many.
#[derive(Default)]
pub struct Allowance {
    items: usize,
}

impl Allowance {
    pub fn spend(&mut self, depth: usize) -> Result<()> {
        self.items += 1;
        require!(depth <= NESTING, "cells and structs are nested deeper than the limit of {NESTING}");
        require!(self.items <= FILE_ITEMS, "there are more than the limit of {FILE_ITEMS} arrays, cells and fields");
        Ok(())
    }
}

impl Cells {
    /// Without the lengths of 1, so that a row or a column of cells has one axis.
    pub fn squeezed_shape(&self) -> Vec<usize> {
        let shape: Vec<usize> = self.shape.iter().copied().filter(|&length| length != 1).collect();
        if shape.is_empty() { vec![1] } else { shape }
    }

    /// With an axis for each index in their names.
    pub fn as_grid(&self) -> Option<Node> {
        let [rows, columns] = self.grid?;
        let item = |place: usize| self.items[place % rows * columns + place / rows].clone();
        Some(Node::cells(&[rows, columns], (0..rows * columns).map(item).collect()))
    }

    fn with(&self, items: Arc<[Node]>) -> Node {
        Node::Cells(Self { items, ..self.clone() })
    }
}

impl Node {
    pub fn cells(shape: &[usize], items: Vec<Self>) -> Self {
        Self::Cells(Cells { shape: shape.to_vec(), items: items.into(), name: None, irregularity: None, grid: None })
    }

    /// Cells along one axis that the file names or labels.
    pub fn listed_cells(name: Option<String>, irregularity: Option<Irregularity>, items: Vec<Self>) -> Self {
        Self::Cells(Cells { shape: vec![items.len()], items: items.into(), name, irregularity, grid: None })
    }

    pub fn deferred(load: impl Fn() -> Result<Self> + Send + Sync + 'static) -> Self {
        Self::Deferred(Arc::new(Deferred { load: Box::new(load), loaded: OnceLock::new() }))
    }

    /// Itself, or what was deferred.
    pub fn loaded(&self) -> &Self {
        let Self::Deferred(deferred) = self else { return self };
        let load = || (deferred.load)().unwrap_or_else(|error| Self::Unread(error.to_string()));
        deferred.loaded.get_or_init(load).loaded()
    }

    /// With nothing deferred at any depth.
    pub fn settled(&self, depth: usize, allowance: &mut Allowance) -> Result<Self> {
        allowance.spend(depth)?;
        let mut inner = |node: &Self| node.settled(depth + 1, allowance);
        match self.loaded() {
            Self::Cells(cells) => Ok(cells.with(cells.items.iter().map(inner).collect::<Result<_>>()?)),
            Self::Struct(fields) => fields
                .iter()
                .map(|(name, node)| Ok((name.clone(), inner(node)?)))
                .collect::<Result<_>>()
                .map(Self::Struct),
            leaf => Ok(leaf.clone()),
        }
    }

    /// What is not cells, within any cells.
    pub fn leaves(&self) -> Vec<&Self> {
        match self {
            Self::Cells(cells) => cells.items.iter().flat_map(Self::leaves).collect(),
            leaf => vec![leaf],
        }
    }

    pub fn arrays(&self) -> Vec<&Array> {
        self.leaves()
            .into_iter()
            .filter_map(|leaf| if let Self::Array(array) = leaf { Some(array) } else { None })
            .collect()
    }

    pub fn map_arrays(&self, change: &impl Fn(&Array) -> Result<Array>) -> Result<Self> {
        match self {
            Self::Array(array) => change(array).map(Self::Array),
            Self::Cells(cells) => {
                Ok(cells.with(cells.items.iter().map(|item| item.map_arrays(change)).collect::<Result<_>>()?))
            }
            Self::Struct(fields) => {
                let field = |(name, node): &(String, Self)| Ok((name.clone(), node.map_arrays(change)?));
                fields.iter().map(field).collect::<Result<_>>().map(Self::Struct)
            }
            other => Ok(other.clone()),
        }
    }

    /// Combines the arrays of two nodes of one form.
    pub fn zip_arrays(&self, other: &Self, join: &impl Fn(&Array, &Array) -> Result<Array>) -> Result<Self> {
        match (self, other) {
            (Self::Array(own), Self::Array(other)) => join(own, other).map(Self::Array),
            (Self::Cells(own), Self::Cells(other)) if own.squeezed_shape() == other.squeezed_shape() => {
                let items = own.items.iter().zip(other.items.iter()).map(|(own, other)| own.zip_arrays(other, join));
                Ok(own.with(items.collect::<Result<_>>()?))
            }
            (unread @ Self::Unread(_), _) | (_, unread @ Self::Unread(_)) => Ok(unread.clone()),
            _ => Err(bad!("they must be real and of one shape")),
        }
    }

    /// The lengths of all axes, with cells squeezed. Where cells differ, those of the first with the most axes.
    pub fn shape(&self) -> Vec<usize> {
        match self {
            Self::Array(array) => array.shape.clone(),
            Self::Cells(cells) => {
                let inner = cells.items.iter().rev().map(Self::shape).max_by_key(Vec::len).unwrap_or_default();
                [cells.squeezed_shape(), inner].concat()
            }
            _ => Vec::new(),
        }
    }

    /// One for each axis, or none.
    pub fn axis_names(&self) -> Vec<AxisName> {
        match self {
            Self::Array(array) => array.axis_names.clone(),
            Self::Cells(Cells { name: Some(name), items, .. }) => {
                [vec![AxisName::Index(name.clone())], items.first().map_or(Vec::new(), Self::axis_names)].concat()
            }
            _ => Vec::new(),
        }
    }

    /// The first that an axis has, in any cell.
    pub fn irregularity(&self, axis: usize) -> Option<&Irregularity> {
        match self {
            Self::Array(array) => array.irregularities.get(axis)?.as_ref(),
            Self::Cells(cells) if axis == 0 => cells.irregularity.as_ref(),
            Self::Cells(cells) => cells.items.iter().find_map(|item| item.irregularity(axis - 1)),
            _ => None,
        }
    }

    /// Those of all its arrays, each once.
    pub fn remarks(&self) -> Vec<Note> {
        let mut seen = HashSet::new();
        let remarks = self.arrays().into_iter().flat_map(|array| &array.remarks);
        remarks.filter(|remark| seen.insert(*remark)).take(MOST_REMARKS).cloned().collect()
    }

    pub fn is_complex(&self) -> bool {
        self.arrays().iter().any(|array| array.is_complex)
    }

    pub fn shape_text(&self) -> String {
        let product = |shape: &[usize]| shape.iter().map(usize::to_string).collect::<Vec<_>>().join(" × ");
        match self {
            Self::Array(array) if array.shape.is_empty() => "scalar".to_owned(),
            Self::Array(array) => product(&array.shape),
            Self::Cells(cells) => {
                let mut inner: Vec<String> = Vec::new();
                for text in cells.items.iter().map(Self::shape_text) {
                    if !inner.contains(&text) && inner.len() < 5 {
                        inner.push(if inner.len() < 4 { text } else { "…".to_owned() });
                    }
                }
                format!("{} cells of {{{}}}", product(&cells.shape), inner.join(", "))
            }
            Self::Struct(_) => "struct".to_owned(),
            Self::Deferred(_) => self.loaded().shape_text(),
            Self::Other(what) | Self::Unread(what) => what.clone(),
        }
    }

    pub fn describe(&self, name: &str) -> String {
        format!("{name} ({})", self.shape_text())
    }

    /// The field names of the first struct among cells.
    pub fn fields(&self) -> Option<Vec<String>> {
        match self {
            Self::Struct(fields) => Some(fields.iter().map(|(name, _)| name.clone()).collect()),
            Self::Cells(cells) => cells.items.iter().find_map(Self::fields),
            _ => None,
        }
    }

    /// That field of every struct among cells.
    pub fn field(&self, name: &str) -> Self {
        let found = match self {
            Self::Struct(fields) => fields.iter().find(|(own, _)| own == name).map(|(_, node)| node.clone()),
            Self::Cells(cells) => Some(cells.with(cells.items.iter().map(|item| item.field(name)).collect())),
            Self::Unread(_) => Some(self.clone()),
            _ => None,
        };
        found.unwrap_or_else(|| Self::Other("absent".to_owned()))
    }
}
