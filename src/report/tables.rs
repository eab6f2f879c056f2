//! The tables of a run as people read them, in a terminal, a notebook or the report.

use super::lines::{Line, lines};
use super::numbers::{gap_number, rate_interval, rate_number};
use super::text::{Cells, number};
use super::{differences, percentiles};
use crate::experiment::manifest::sweep::title;
use crate::experiment::results::comparison::Comparison;
use crate::experiment::results::table::Row;
use crate::experiment::{Centre, Manifest, Results, Run, Statistic, TableConfig, UserRate};
use crate::measure::Measure;
use crate::network::TOLERANCE;
use crate::problem::objective::ObjectiveKind;

/// A sweep can have thousands of points; the files have them all.
pub const MOST_LINES: usize = 200;
const ABOUT_GAMES: &str = "\nWith cells, a rate is the sum over the cells. A gap is the Nash gap, which is what the cells \
    could still gain on their own. Only the last iterate and the averaged one have it.";

const ABOUT_MOVING_GAMES: &str =
    "\nCells on a channel that moves have no equilibrium, and so no gap. A rate is the sum over the cells.";

pub const ABOUT_FAILURES: &str = "A failed run counts as the worst, so its method has no mean.";
const ABOUT_NO_GAIN: &str =
    "There are no relative gaps, since in some runs the possible gain over uniform cannot be told from zero.";

pub struct Tables<'a> {
    pub results: &'a Results,
    pub manifest: &'a Manifest,
    pub spec: &'a TableConfig,
    pub measure: Measure,
    /// If any run lacks them, all gaps are shown in the unit of the objective.
    pub has_relative_gaps: bool,
    pub lines: Vec<Line<'a>>,
    /// Empty unless the table has `against`.
    pub comparisons: Vec<Comparison>,
    /// The users' own rates that a narrow table has. Empty unless the runs have them.
    pub user_rates: Vec<UserRate>,
}

impl<'a> Tables<'a> {
    pub fn new(results: &'a Results, manifest: &'a Manifest, rows: &'a [Row<'a>]) -> Self {
        let spec = &manifest.table;
        let measure = manifest.table_measure();
        let comparisons = spec.against.iter().flat_map(|label| results.compare(label, measure).unwrap_or_default());
        let has_relative_gaps = results.has_relative_gaps();
        Self {
            results,
            manifest,
            spec,
            measure,
            has_relative_gaps,
            lines: lines(rows, results),
            comparisons: comparisons.collect(),
            user_rates: if rows.iter().any(Row::has_percentiles) {
                percentiles::chosen_rates(manifest)
            } else {
                Vec::new()
            },
        }
    }

    pub fn has_gaps(&self) -> bool {
        !self.results.runs.iter().all(Run::lacks_reference)
    }

    pub fn legend(&self, shows_intervals: bool) -> String {
        let has_intervals = shows_intervals && self.lines.iter().any(|line| line.rate.interval.is_some());
        let is_efficiency = self.results.runs.iter().any(|run| run.objective == ObjectiveKind::EnergyEfficiency);
        let unit = self.results.unit.of_objective(ObjectiveKind::EnergyEfficiency);
        let of_efficiency = if is_efficiency {
            let of_cells = if self.results.has_games() { " It is the sum of the cells' own efficiencies." } else { "" };
            format!("\nEfficiency is in {unit}, and uniform is at full power.{of_cells}")
        } else {
            String::new()
        };
        let of_games = match (self.has_gaps(), self.results.runs.iter().any(Run::lacks_reference)) {
            (false, _) => ABOUT_MOVING_GAMES.to_owned(),
            (true, true) => format!("{ABOUT_GAMES}{ABOUT_MOVING_GAMES}"),
            (true, false) => if self.results.has_games() { ABOUT_GAMES } else { "" }.to_owned(),
        };
        let of_failures = if self.results.failures() > 0 { format!("\n{ABOUT_FAILURES}") } else { String::new() };
        let of_gaps = match self.has_relative_gaps {
            _ if !self.has_gaps() => ".".to_owned(),
            true => ", and gaps are relative.".to_owned(),
            false => format!(", and gaps are in {}.\n{ABOUT_NO_GAIN}", self.results.value_unit()),
        };
        format!(
            "{} over runs{}; rates are in {}{of_gaps}{of_efficiency}{of_games}{of_failures}",
            if self.spec.statistic == Statistic::Mean { "Means" } else { "Medians" },
            if has_intervals { ", with 95% intervals in brackets" } else { "" },
            self.results.unit.name()
        )
    }

    /// `in_full` adds the rate that users got, and the sum rate, where the measure or the objective is another.
    pub fn rate_cells(&self, lines: &[Line], in_full: bool) -> Cells {
        let mut header = ["algorithm", "runs", "frames"].map(String::from).to_vec();
        let adds_transmitted = in_full && self.measure != Measure::Transmitted;
        let adds_sum_rate = in_full && self.results.has_other_objective();
        let name = self.results.value_name();
        header.push(format!("{name}: {}", self.measure.name()));
        header.extend(adds_transmitted.then(|| format!("{name}: transmitted")));
        header.extend(adds_sum_rate.then(|| format!("sum rate: {}", self.measure.name())));
        let cells = |line: &Line| {
            let Row { run, completed, failed, rate: sum_rate, transmitted_value, .. } = line.row;
            let frames = if line.is_reference && !run.moves() { String::new() } else { run.frames.to_string() };
            let spread = rate_interval(&line.rate).map_or(String::new(), |ends| format!(" {ends}"));
            let rate = format!("{}{spread}", rate_number(line.rate.value));
            let failures = if *failed > 0 { format!(" ({failed} failed)") } else { String::new() };
            let mut cells =
                vec![title(line.label, &line.point), format!("{}{failures}", completed + failed), frames, rate];
            let shown = |centre: &Centre| match line.is_reference {
                true => String::new(),
                false => rate_number(centre.scaled(self.results.unit.one_nat()).value),
            };
            cells.extend(adds_transmitted.then(|| shown(transmitted_value)));
            cells.extend(adds_sum_rate.then(|| shown(sum_rate)));
            cells
        };
        [header].into_iter().chain(lines.iter().map(cells)).collect()
    }

    /// A row's gap by the table's measure.
    pub fn gap(&self, row: &Row) -> Centre {
        let measure = self.measure.for_gaps(row.run.is_game());
        Measure::RATES.iter().position(|&own| own == measure).map_or(Centre::default(), |place| self.gaps(row)[place])
    }

    pub fn gap_title(&self) -> String {
        match (self.has_relative_gaps, self.results.has_games()) {
            (true, true) => format!("Relative Nash gap, {}", self.measure.for_gaps(true).phrase()),
            (false, true) => format!("Nash gap, {}", self.measure.for_gaps(true).phrase()),
            (true, false) => "Relative gap".to_owned(),
            (false, false) => "Gap".to_owned(),
        }
    }

    pub fn common_horizon(&self) -> Option<u64> {
        let frames = self.lines.first()?.row.run.frames;
        self.lines.iter().all(|line| line.row.run.frames == frames).then_some(frames)
    }

    /// Such as "16", or "8 to 16".
    pub fn count_of_runs(&self) -> String {
        let counts = || self.lines.iter().map(|line| line.row.completed + line.row.failed);
        let [least, most] = [counts().min(), counts().max()].map(Option::unwrap_or_default);
        if least == most { most.to_string() } else { format!("{least} to {most}") }
    }

    /// A line has several comparisons if the other algorithm has a sweep of its own, and one cell cannot hold those.
    pub fn only_comparison(&self, line: &Line) -> Option<&Comparison> {
        let is_own = |comparison: &&Comparison| {
            comparison.algorithm == line.label
                && line.point.iter().all(|(key, value)| comparison.point.get(key) == Some(value))
        };
        let mut own = self.comparisons.iter().filter(is_own).filter(|_| !line.is_reference);
        let first = own.next()?;
        own.all(|other| other.median_difference == first.median_difference).then_some(first)
    }

    /// A row's gap by each measure, as it is shown.
    fn gaps(&self, row: &Row) -> [Centre; Measure::RATES.len()] {
        if self.has_relative_gaps {
            row.relative_gaps
        } else {
            row.gaps.map(|gap| gap.scaled(self.results.unit.one_nat()))
        }
    }

    pub fn gap_cells<'b>(&self, lines: impl IntoIterator<Item = &'b Line<'b>>, with_intervals: bool) -> Cells {
        let mut header = Measure::RATES.map(Measure::name).to_vec();
        header[0].insert_str(0, "gap: ");
        let cells = |line: &Line| {
            let cell = |gap: &Centre| if line.is_reference { String::new() } else { gap_cell(gap, with_intervals) };
            self.gaps(line.row).iter().map(cell).collect()
        };
        [header].into_iter().chain(lines.into_iter().map(cells)).collect()
    }

    pub fn cost_cells<'b>(&self, lines: impl IntoIterator<Item = &'b Line<'b>>, with_feedback: bool) -> Cells {
        let costs = &["frames", "feedback"][..1 + usize::from(with_feedback)];
        let headings =
            self.spec.targets.iter().flat_map(|target| costs.iter().map(move |cost| format!("{cost} to {target}")));
        let cells = |line: &Line| {
            let own = line.row.costs.iter().flat_map(|both| &both[..costs.len()]);
            own.map(|cost| if line.is_reference { String::new() } else { number(cost.map(f64::round)) }).collect()
        };
        [headings.collect()].into_iter().chain(lines.into_iter().map(cells)).collect()
    }

    /// With the sentences that explain it. None if there is no comparison.
    pub fn comparison_cells(&self, most_lines: usize) -> Option<(Cells, String)> {
        let against = self.spec.against.as_deref().filter(|_| !self.comparisons.is_empty())?;
        let shown = &self.comparisons[..self.comparisons.len().min(most_lines)];
        let cells = differences::cells(shown, against, self.results);
        let explanation = differences::explanation(&self.comparisons, against, self.measure, self.results);
        let caveats: String = self.caveats().iter().map(|caveat| format!("\n{caveat}")).collect();
        Some((cells, explanation + &caveats))
    }

    /// What a reader must know to judge the rates, and cannot see in them.
    pub fn caveats(&self) -> Vec<&'static str> {
        let has_one_channel = |group: &[Run]| {
            let levels: Vec<f64> = group.iter().filter_map(|run| Some(run.outcome.as_ref().ok()?.uniform)).collect();
            levels.len() > 1 && levels.iter().all(|&level| level == levels[0])
        };
        let mut caveats = Vec::new();
        if self.results.groups().any(has_one_channel) {
            caveats.push("The runs share one channel, so intervals and tests speak only of that channel.");
        }
        if self.results.has_framewise_gaps() && !self.measure.is_realised() {
            caveats.push(
                "The channel moves, and this measure judges covariances as if they stayed fixed. That wrongs a method \
                 that follows the channel; the measure “transmitted” is what users got.",
            );
        }
        caveats
    }
}

fn gap_cell(gap: &Centre, with_interval: bool) -> String {
    let centre = gap_number(gap.value);
    match gap.interval {
        Some([low, high]) if with_interval && high.max(-low) >= TOLERANCE => {
            format!("{centre}\n[{}, {}]", gap_number(Some(low)), gap_number(Some(high)))
        }
        _ => centre,
    }
}

pub fn column(heading: &str, cells: impl Iterator<Item = String>) -> Cells {
    [heading.to_owned()].into_iter().chain(cells).map(|cell| vec![cell]).collect()
}

/// Two tables of equally many rows, side by side.
pub fn joined(left: Cells, right: Cells) -> Cells {
    left.into_iter().zip(right).map(|(left, right)| [left, right].concat()).collect()
}
