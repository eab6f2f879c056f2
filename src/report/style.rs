//! One colour and dash for each algorithm, throughout, as `algorithm/kinds.rs` gives them.

use plotters::style::RGBColor;

use crate::algorithm::{Kind, Stroke};

const DASHES: [Stroke; 6] =
    [Stroke::Solid, Stroke::Dashed, Stroke::Dotted, Stroke::DashDot, Stroke::Long, Stroke::DashDotDot];
/// For curves that no method names: Okabe and Ito's colours, with two of Paul Tol's.
const PALETTE: [u32; 9] = [0x0072b2, 0xd55e00, 0x009e73, 0xcc79a7, 0xe69f00, 0x56b4e9, 0x882255, 0x999933, 0x000000];

/// No built-in method has these.
const OF_CUSTOM_LEARNERS: [u32; 2] = [0x8c510a, 0xee3377];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub colour: RGBColor,
    pub dash: Stroke,
    pub thin: bool,
}

fn rgb(colour: u32) -> RGBColor {
    let [_, red, green, blue] = colour.to_be_bytes();
    RGBColor(red, green, blue)
}

impl Style {
    /// Lengths of line and gap, in line widths; empty for a solid line.
    pub fn pattern(self) -> &'static [f64] {
        match self.dash {
            Stroke::Solid => &[],
            Stroke::Dashed => &[5.0, 2.5],
            Stroke::Dotted => &[1.2, 1.8],
            Stroke::DashDot => &[6.0, 2.0, 1.2, 2.0],
            Stroke::Long => &[10.0, 2.5],
            Stroke::DashDotDot => &[5.0, 1.8, 1.2, 1.8, 1.2, 1.8],
        }
    }

    /// Variant 0 is the algorithm's own look; others change the dash. They keep its colour, unless they are custom learners,
    /// which have nothing in common.
    pub fn of_kind(kind: Kind, variant: usize) -> Self {
        let about = kind.about();
        let mut dashes = vec![about.dash];
        dashes.extend([2, 3, 1, 4, 5, 0].map(|index| DASHES[index]).into_iter().filter(|&other| other != about.dash));
        let is_stranger = kind == Kind::Custom && variant > 0;
        let colour =
            if is_stranger { OF_CUSTOM_LEARNERS[(variant - 1) % OF_CUSTOM_LEARNERS.len()] } else { about.colour };
        Self { colour: rgb(colour), dash: dashes[variant % dashes.len()], thin: false }
    }

    /// For curves that differ by something other than the algorithm.
    pub fn numbered(index: usize) -> Self {
        Self {
            colour: rgb(PALETTE[index % PALETTE.len()]),
            dash: DASHES[(index + index / 18) % DASHES.len()],
            thin: false,
        }
    }

    /// For baselines, bounds and guides.
    pub fn reference(index: usize) -> Self {
        Self { colour: RGBColor(0x55, 0x55, 0x55), dash: DASHES[[2, 1, 0, 3, 4, 5][index % 6]], thin: true }
    }
}
