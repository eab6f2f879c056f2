//! The labels along an axis, and their order.

use crate::input::{natural_order, shortened};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key<'a> {
    Number(f64),
    Text(&'a str),
}

impl Key<'_> {
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Number(value) if value.fract() == 0.0)
    }
}

impl Eq for Key<'_> {}

impl Ord for Key<'_> {
    fn cmp(&self, other: &Self) -> std::cmp::Ordering {
        match (self, other) {
            (Self::Number(own), Self::Number(other)) => own.total_cmp(other),
            (Self::Text(own), Self::Text(other)) => natural_order(own, other),
            _ => matches!(self, Self::Text(_)).cmp(&matches!(other, Self::Text(_))),
        }
    }
}

impl PartialOrd for Key<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Display for Key<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(value) => value.fmt(formatter),
            Self::Text(text) => shortened(text).fmt(formatter),
        }
    }
}
