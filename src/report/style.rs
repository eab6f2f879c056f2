//! One colour and dash for each algorithm, throughout. The colours are Okabe and Ito's, with two of Paul Tol's; both
//! sets are made for colour-blind readers, and the dashes tell curves apart in grey too.

use plotters::style::RGBColor;

/// Lengths of line and gap, in line widths; empty for a solid line.
pub type Dash = &'static [f64];

const DASHES: [Dash; 6] =
    [&[], &[5.0, 2.5], &[1.2, 1.8], &[6.0, 2.0, 1.2, 2.0], &[10.0, 2.5], &[5.0, 1.8, 1.2, 1.8, 1.2, 1.8]];

const KINDS: [(&str, RGBColor, usize); 9] = [
    ("mxl0+", RGBColor(0x00, 0x72, 0xb2), 0),
    ("ucd-mxl0+", RGBColor(0xd5, 0x5e, 0x00), 3),
    ("mxl", RGBColor(0x00, 0x9e, 0x73), 4),
    ("mxl0", RGBColor(0xcc, 0x79, 0xa7), 1),
    ("iwf", RGBColor(0xe6, 0x9f, 0x00), 0),
    ("swf", RGBColor(0x56, 0xb4, 0xe9), 1),
    ("amxl0+", RGBColor(0x88, 0x22, 0x55), 2),
    ("iwmmse", RGBColor(0x99, 0x99, 0x33), 5),
    ("mxl0-auto", RGBColor(0x00, 0x00, 0x00), 0),
];

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Style {
    pub colour: RGBColor,
    pub dash: Dash,
    pub thin: bool,
}

impl Style {
    /// Variant 0 is the algorithm's own look; others keep its colour and change the dash.
    pub fn of_kind(kind: &str, variant: usize) -> Self {
        let (_, colour, dash) = KINDS.into_iter().find(|(name, ..)| *name == kind).unwrap_or(KINDS[0]);
        let others = [2, 3, 1, 4, 5, 0].into_iter().filter(|&other| other != dash);
        let dash = [dash].into_iter().chain(others).cycle().nth(variant).unwrap_or(dash);
        Self { colour, dash: DASHES[dash], thin: false }
    }

    /// For curves that differ by something other than the algorithm.
    pub fn numbered(index: usize) -> Self {
        Self { colour: KINDS[index % KINDS.len()].1, dash: DASHES[(index + index / 18) % DASHES.len()], thin: false }
    }

    /// For baselines, bounds and guides.
    pub fn reference(index: usize) -> Self {
        Self { colour: RGBColor(0x55, 0x55, 0x55), dash: DASHES[[2, 1, 0, 3, 4, 5][index % 6]], thin: true }
    }
}
