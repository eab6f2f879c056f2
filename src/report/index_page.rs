//! The page of `mxl reproduce`, which sets each of the paper's figures beside the statements that it tests.

use super::html::Page;

pub const INDEX_PAGE: &str = "index.html";

/// The manifest of each figure, its heading, and what Section VI of the paper says of it, in our words.
const STATEMENTS: [(&str, &str, &[&str]); 5] = [
    (
        "fig1a",
        "Figure 1a: full feedback",
        &[
            "Iterative water-filling (IWF) converges, but slowly.",
            "The early gains of simultaneous water-filling (SWF) evaporate, and it ends below the optimum.",
            "Matrix exponential learning (MXL) converges within a few frames, and gains clearly over water-filling.",
        ],
    ),
    (
        "fig1b",
        "Figure 1b: limited feedback",
        &[
            "Water-filling from one-point pilots gains nothing over uniform.",
            "MXL0 improves steadily, but very slowly.",
            "MXL0+ does dramatically better, and remains optimal.",
        ],
    ),
    ("fig2", "Figure 2: time per frame", &["IWF is the fastest for few receive antennas, and MXL0+ for many."]),
    (
        "fig3",
        "Figure 3: convergence speed",
        &[
            "MXL0+ and uniform coordinate descent (UCD) close the gap rapidly.",
            "The slopes show t^(−1/4) for MXL0, and t^(−1/2) for the other two.",
            "With K users, UCD is about K times slower than MXL0+.",
        ],
    ),
    (
        "fig4",
        "Figure 4: overhead",
        &[
            "For equal feedback, MXL0+ matches or beats MXL.",
            "UCD is about K times slower than MXL0+, and MXL0 essentially does not converge.",
        ],
    ),
];

/// The SVG files of one study.
pub struct Drawn {
    pub study: String,
    pub description: String,
    pub figures: Vec<String>,
    /// The way to its report, if it has one.
    pub report: Option<String>,
}

pub fn write(all: &[Drawn], is_quick: bool) -> String {
    let mut page = Page::new("The paper's figures");
    page.element(
        "p",
        "Each figure of Bilenne, Mertikopoulos and Belmega, “Fast Optimization with Zeroth-Order Feedback in Distributed, \
         Multi-User MIMO Systems”, stands beside what the paper says of it. The manual's page on the reproduction says which of \
         these statements hold.",
    );
    if is_quick {
        page.element("p", "These are quick versions from few short runs, and cannot test the statements.");
    }
    for (study, heading, statements) in STATEMENTS {
        let Some((own, [first, added @ ..])) =
            all.iter().find(|own| own.study == study).map(|own| (own, &own.figures[..]))
        else {
            continue;
        };
        page.element("h2", heading).side_by_side(|page| {
            page.linked_figure(first, own.report.as_deref());
            page.list(&statements.iter().map(|statement| format!("The paper: {statement}")).collect::<Vec<_>>());
        });
        page.element("p", "What we add to it:");
        added.iter().for_each(|figure| page.linked_figure(figure, own.report.as_deref()));
    }
    let is_ours = |own: &&Drawn| !own.figures.is_empty() && STATEMENTS.iter().all(|(study, ..)| *study != own.study);
    for (index, own) in all.iter().filter(is_ours).enumerate() {
        if index == 0 {
            page.element("h2", "Figures that are not in the paper");
        }
        page.element("h3", &own.study).element("p", &own.description);
        own.figures.iter().for_each(|figure| page.linked_figure(figure, own.report.as_deref()));
    }
    page.finish()
}
