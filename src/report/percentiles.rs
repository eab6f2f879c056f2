//! The table of the users' own rates: their 5th percentile and their median.

use super::lines::Line;
use super::text::{Cells, interval, number};
use crate::experiment::manifest::sweep::title;
use crate::experiment::{Centre, DisplayUnit, Manifest, UserRate};
use crate::network::TOLERANCE;

pub const HEADINGS: [&str; 2] = ["5th percentile", "median"];

impl UserRate {
    pub(super) fn receiver(self) -> &'static str {
        match self {
            Self::Successive => "successive decoding",
            Self::Individual => "linear receiver",
        }
    }
}

/// The rates that the manifest's figures draw, or else that of successive decoding.
pub fn chosen_rates(manifest: &Manifest) -> Vec<UserRate> {
    let is_drawn = |rate: &UserRate| manifest.figures.iter().any(|figure| figure.user_rate() == Some(*rate));
    let drawn: Vec<UserRate> = UserRate::ALL.into_iter().filter(is_drawn).collect();
    if drawn.is_empty() { vec![UserRate::Successive] } else { drawn }
}

/// Each of a line's percentiles and its interval, in the unit that is shown. The rate of a silenced user is rounding, and
/// is shown as 0.
pub fn of_line(line: &Line, rate: UserRate, unit: DisplayUnit) -> [[String; 2]; HEADINGS.len()] {
    let shown = |nats: f64| if nats < TOLERANCE { 0.0 } else { nats * unit.one_nat() };
    let texts = |centre: Centre| {
        [number(centre.value.map(shown)), centre.interval.map_or(String::new(), |ends| interval(ends.map(shown)))]
    };
    line.row.percentiles[rate as usize].unwrap_or_default().map(texts)
}

pub fn cells(lines: &[&Line], rate: UserRate, unit: DisplayUnit) -> Cells {
    let header = [&format!("a user's rate, {}", rate.receiver()), HEADINGS[0], HEADINGS[1]].map(str::to_owned);
    let cell = |texts: [String; 2]| texts.join(" ").trim_end().to_owned();
    let row = |line: &&Line| [title(line.label, &line.point)].into_iter().chain(of_line(line, rate, unit).map(cell));
    [header.to_vec()].into_iter().chain(lines.iter().map(|line| row(line).collect())).collect()
}

pub fn explanation(unit: DisplayUnit) -> String {
    format!(
        "A user's rate is its mean in the last tenth of the frames, in {}. Percentiles are over all users \
         of all runs. Their approximate 95% intervals take each run as one sample.",
        unit.name()
    )
}
