//! How a method is presented to people.

/// Each method's file has this in a constant whose name starts with `ABOUT`. Editing one leaves stored runs valid.
#[derive(Clone, Copy)]
pub struct About {
    /// What the method is, for a reader of the report who knows none of our pages.
    pub full_name: &'static str,
    /// The colour as 0xRRGGBB, from Okabe and Ito's or Paul Tol's sets for colour-blind readers.
    pub colour: u32,
    pub dash: Stroke,
    /// The likely cause if a run ends below the uniform rate.
    pub hint: &'static str,
}

/// Dashes tell curves apart in grey too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Stroke {
    Solid,
    Dashed,
    Dotted,
    DashDot,
    Long,
    DashDotDot,
}
