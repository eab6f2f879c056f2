//! Gain matrices written in the manifest.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::power::Power;
use super::realisation::Realisation;
use super::serving::{Serving, ServingRule};
use crate::error::{Result, bad, require};
use crate::input::{complex, shortened};
use crate::linalg::{Complex64, Matrix};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Inline {
    /// One matrix G_k per user, as a list of rows: a row per receive antenna. Or, with `axes`, lists of such matrices.
    #[schemars(length(min = 1))]
    users: Vec<Vec<Vec<Level<Level<Leaf>>>>>,
    /// Of each user's lists. Default: [rx, tx], or [frame, subcarrier, rx, tx] if there are four.
    #[serde(skip_serializing_if = "Option::is_none")]
    axes: Option<Vec<InlineAxis>>,
    /// With an axis `cell`: a list of each user's cell from 0, in-order, or strongest. Default: in-order.
    #[serde(skip_serializing_if = "Option::is_none")]
    serving: Option<Serving>,
    #[serde(flatten)]
    pub power: Power,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum InlineAxis {
    Frame,
    Subcarrier,
    Cell,
    Rx,
    Tx,
}

/// A number, a text such as 0.3-1.2j, or a list along a further axis.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Level<T> {
    Real(f64),
    Complex(String),
    List(Vec<T>),
}

/// A number, or a text such as 0.3-1.2j.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
enum Leaf {
    Real(f64),
    Complex(String),
}

/// One user's numbers in the order in which they are written.
#[derive(Default)]
struct Block {
    user: usize,
    shape: Vec<usize>,
    entries: Vec<Complex64>,
    /// Of the item being read.
    index: Vec<usize>,
}

trait Nested {
    fn pour(&self, block: &mut Block) -> Result<()>;
}

impl<T: Nested> Nested for Vec<T> {
    fn pour(&self, block: &mut Block) -> Result<()> {
        block.open(self.len())?;
        for (index, item) in self.iter().enumerate() {
            block.index.push(index);
            item.pour(block)?;
            block.index.pop();
        }
        Ok(())
    }
}

impl<T: Nested> Nested for Level<T> {
    fn pour(&self, block: &mut Block) -> Result<()> {
        match self {
            Self::Real(value) => block.push(Complex64::from(*value)),
            Self::Complex(text) => block.push_text(text),
            Self::List(items) => items.pour(block),
        }
    }
}

impl Nested for Leaf {
    fn pour(&self, block: &mut Block) -> Result<()> {
        match self {
            Self::Real(value) => block.push(Complex64::from(*value)),
            Self::Complex(text) => block.push_text(text),
        }
    }
}

impl Block {
    fn place(&self) -> String {
        let indices: String = self.index.iter().map(|index| format!("[{index}]")).collect();
        format!("channel.users[{}]{indices}", self.user)
    }

    /// The first list at each depth sets the length of that axis.
    fn open(&mut self, length: usize) -> Result<()> {
        if self.entries.is_empty() {
            require!(
                length > 0,
                "channel.users[{}]: the matrix is empty; expected a list of rows such as [[1, 0.2j], [0, 1]]",
                self.user
            );
            self.shape.push(length);
        }
        let expected = self.shape.get(self.index.len());
        let width = *expected.ok_or_else(|| bad!("{}: found a list; expected a number, as before it", self.place()))?;
        require!(
            length == width,
            "{}: the matrix is ragged; this row has {length} entries and row 0 has {width}",
            self.place()
        );
        Ok(())
    }

    fn push(&mut self, entry: Complex64) -> Result<()> {
        require!(
            self.index.len() == self.shape.len(),
            "{}: found a number; expected a list, as before it",
            self.place()
        );
        self.entries.push(entry);
        Ok(())
    }

    fn push_text(&mut self, text: &str) -> Result<()> {
        let entry = complex::parse(text).filter(|value| value.is_finite()).ok_or_else(|| {
            bad!("{}: found `{}`; expected a finite number such as 0.5 or 0.3-1.2j", self.place(), shortened(text))
        })?;
        self.push(entry)
    }

    /// The numbers of frames, subcarriers and cells, and the matrices. Cells stand one below another, and the rest side by side.
    fn arrange(&self, axes: Option<&[InlineAxis]>) -> Result<([usize; 3], Matrix)> {
        use InlineAxis::{Cell, Frame, Rx, Subcarrier, Tx};
        let axes = match (axes, self.shape.len()) {
            (Some(axes), _) => axes,
            (None, 2) => &[Rx, Tx],
            (None, 4) => &[Frame, Subcarrier, Rx, Tx],
            (None, _) => {
                return Err(bad!(
                    "{}: it has three axes; say `axes: [frame, rx, tx]`, `axes: [subcarrier, rx, tx]` or `axes: [cell, rx, tx]`",
                    self.place()
                ));
            }
        };
        let count = |axis: InlineAxis| axes.iter().filter(|own| **own == axis).count();
        require!(
            count(Rx) == 1 && count(Tx) == 1 && count(Frame) < 2 && count(Subcarrier) < 2 && count(Cell) < 2,
            "channel.axes: expected rx and tx once each, and frame, subcarrier and cell at most once"
        );
        require!(
            axes.len() == self.shape.len(),
            "{}: its shape is {:?}, and `axes` names {} axes",
            self.place(),
            self.shape,
            axes.len()
        );
        let position = |axis: InlineAxis| axes.iter().position(|own| *own == axis);
        let length = |axis: InlineAxis| position(axis).map_or(1, |position| self.shape[position]);
        let stride = |axis: InlineAxis| {
            position(axis).map_or(0, |position| self.shape[position + 1..].iter().product::<usize>())
        };
        let [frames, subcarriers, cells, rows, columns] = [Frame, Subcarrier, Cell, Rx, Tx].map(length);
        let strides = [Frame, Subcarrier, Cell, Rx, Tx].map(stride);
        let matrix = Matrix::from_fn(cells * rows, frames * subcarriers * columns, |row, column| {
            let snapshot = column / columns;
            let index = [snapshot / subcarriers, snapshot % subcarriers, row / rows, row % rows, column % columns];
            self.entries[index.iter().zip(strides).map(|(index, stride)| index * stride).sum::<usize>()]
        });
        Ok(([frames, subcarriers, cells], matrix))
    }
}

impl Inline {
    pub fn gains(&self) -> Result<Vec<Matrix>> {
        self.power.check()?;
        let realisation = self.realisation()?;
        require!(
            realisation.frames.is_none() && realisation.subcarriers == 1,
            "this check rests on a static, narrowband channel, and this one moves or has subcarriers"
        );
        require!(realisation.cells == 1, "this check does not work with several `cells`");
        realisation.first(&self.power)
    }

    /// As written, before `power` is applied. A single frame stands still.
    pub fn realisation(&self) -> Result<Realisation> {
        let mut gains = Vec::new();
        let mut common = None;
        for (user, lists) in self.users.iter().enumerate() {
            let mut block = Block { user, ..Block::default() };
            lists.pour(&mut block)?;
            let (own, gain) = block.arrange(self.axes.as_deref())?;
            let first = *common.get_or_insert(own);
            require!(
                own == first,
                "{}: its frames, subcarriers and cells number {own:?}, and user 0's {first:?}",
                block.place()
            );
            gains.push(gain);
        }
        let [frames, subcarriers, cells] = common.ok_or_else(|| bad!("channel.users: there is no user"))?;
        require!(
            subcarriers <= crate::limits::SUBCARRIERS,
            "channel.users: there are {subcarriers} subcarriers; the limit is {}",
            crate::limits::SUBCARRIERS
        );
        let other = gains.iter().position(|gain| gain.nrows() != gains[0].nrows()).filter(|_| cells > 1);
        require!(other.is_none(), "channel.users[{}]: it has other receive antennas than user 0", other.unwrap_or(0));
        let serving = self.serving.as_ref().unwrap_or(&Serving::Rule(ServingRule::InOrder));
        Realisation::held(gains, frames, subcarriers)
            .in_cells(cells, Some(serving))
            .map_err(|error| error.at("channel"))
    }
}
