//! The tables of the report and of a notebook, which have all that a terminal leaves out.

use super::across::Across;
use super::html::Page;
use super::lines::Line;
use super::tables::{Tables, column, joined};
use super::{percentiles, tuning};
use crate::experiment::UserRate;
use crate::experiment::manifest::sweep::title;

/// Several narrow tables, which fit a page where one wide table would not.
pub fn add_to_page(page: &mut Page, tables: &Tables, heading: &'static str, most_lines: usize) {
    let shown = &tables.lines[..tables.lines.len().min(most_lines)];
    let methods: Vec<&Line> = shown.iter().filter(|line| !line.is_reference).collect();
    let names = || column("algorithm", methods.iter().map(|line| title(line.label, &line.point)));
    if let Some(across) = Across::of(tables) {
        page.element(heading, "At a glance")
            .element("p", &tables.legend(false))
            .table(&across.cells())
            .list(&across.notes);
    }
    page.element(heading, "Rates").element("p", &tables.legend(true)).table(&tables.rate_cells(shown, true));
    if shown.len() < tables.lines.len() {
        page.element("p", &format!("There are {} more rows in the table's CSV.", tables.lines.len() - shown.len()));
    }
    if !tables.user_rates.is_empty() {
        page.element(heading, "The users' rates").element("p", &percentiles::explanation(tables.results.unit));
        for rate in UserRate::ALL {
            page.table(&percentiles::cells(&methods, rate, tables.results.unit));
        }
    }
    if let Some((cells, explanation)) = tables.comparison_cells(most_lines) {
        page.element(heading, "Is it better?").element("p", &explanation).table(&cells);
    }
    if tables.has_gaps() {
        page.element(heading, if tables.has_relative_gaps { "Relative gaps" } else { "Gaps" })
            .table(&joined(names(), tables.gap_cells(methods.iter().copied(), true)));
    }
    if tables.has_gaps() && !tables.spec.targets.is_empty() {
        let is_game = tables.results.has_games();
        let explanation = format!(
            "The median frames, and real numbers fed back, after which the relative {} of “{}” stays under each \
                 target. A dash means that the median run does not get there.",
            if is_game { "Nash gap" } else { "gap" },
            tables.measure.for_gaps(is_game).name()
        );
        page.element(heading, "Cost").element("p", &explanation);
        page.table(&joined(names(), tables.cost_cells(methods.iter().copied(), true)));
    }
    tuning::add_to_page(page, heading, tables.results);
}
