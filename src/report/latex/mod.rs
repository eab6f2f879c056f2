//! Tables and figures for a paper, sized for one column of an IEEE journal. They compile with pdfLaTeX.

mod escape;
pub mod figure;
mod labels;
pub mod table;

use crate::formats::save::MARK;

/// The comment at the top of a file: its mark, the package that it needs, and a line on what it shows.
fn heading(package: &str, description: &str) -> String {
    // A comment ends at a line break, and `^^` can spell one.
    let description = description.replace(|character: char| character.is_control() || character == '^', " ");
    format!("% This file was {}. It needs \\usepackage{{{package}}}.\n% {description}\n", MARK)
}
