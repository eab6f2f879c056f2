//! The table of rates in the style of booktabs. It is a bare `tabular`, so the caption and the float are the author's.

use super::escape::{breakable_text, number, text};
use super::heading;
use crate::experiment::manifest::sweep::{named_settings, unquoted};
use crate::experiment::results::comparison::Comparison;
use crate::experiment::results::table::Row;
use crate::experiment::{Assignments, Statistic, UserRate};
use crate::measure::Measure;
use crate::report::figure::key_label;
use crate::report::labels::{is_of_channel, short_setting};
use crate::report::lines::{Line, channel_keys};
use crate::report::numbers::{difference_number, gap_number, p_number, rate_as_far_as_known, rate_interval};
use crate::report::percentiles;
use crate::report::tables::{ABOUT_FAILURES, MOST_LINES, Tables};

pub fn write(tables: &Tables) -> String {
    let mut parts = vec![of_rates(tables)];
    parts.extend(tables.user_rates.iter().map(|&rate| of_percentiles(tables, rate)));
    heading("booktabs", "Put \\input{FILE} inside a table environment.") + &parts.join("\\par\\medskip\\noindent\n")
}

fn of_rates(tables: &Tables) -> String {
    let is_compared = !tables.comparisons.is_empty();
    let last_headings: &[&str] = if is_compared {
        &["Med. diff.", "$p$"]
    } else if !tables.has_relative_gaps {
        &["Gap"]
    } else if tables.results.has_games() {
        &["Rel. Nash gap"]
    } else {
        &["Relative gap"]
    };
    let statistic = if tables.spec.statistic == Statistic::Mean { "Mean" } else { "Median" };
    let headings = [&[statistic, "95\\% interval"], last_headings].concat();
    let lines: Vec<&Line> = tables.lines.iter().take(MOST_LINES).collect();
    tabular(tables, &headings, &lines, |line| cells(line, tables), &footnote(tables))
}

fn of_percentiles(tables: &Tables, rate: UserRate) -> String {
    let unit = tables.results.unit;
    let methods: Vec<&Line> = tables.lines.iter().take(MOST_LINES).filter(|line| !line.is_reference).collect();
    // An interval with powers of ten would not fit beside its value.
    let cell = |[value, interval]: [String; 2]| match interval.contains('e') {
        true => format!(
            "\\begin{{tabular}}[t]{{@{{}}r@{{}}}}{}\\\\{{{}}}\\end{{tabular}}",
            number(&value),
            number(&interval)
        ),
        false => format!("{} {}", number(&value), number(&interval)),
    };
    let note = format!("Receiver: {}. {}", rate.receiver(), percentiles::explanation(unit).replace('\n', " "));
    let cells = |line: &Line| percentiles::of_line(line, rate, unit).map(cell).to_vec();
    tabular(tables, &["5th percentile", "Median"], &methods, cells, &note)
}

/// Each line has its method's name, and then its `cells` under the `headings`.
fn tabular(
    tables: &Tables,
    headings: &[&str],
    lines: &[&Line],
    cells: impl Fn(&Line) -> Vec<String>,
    footnote: &str,
) -> String {
    let columns = 1 + headings.len();
    // The box takes no width, or the last column would get all the room that is left.
    let across = |content: String| {
        format!(
            "\\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{\\rlap{{\\parbox[t]{{\\columnwidth}}{{{content}\\strut}}}}}} \\\\"
        )
    };
    let mut rows = vec![
        "{\\footnotesize\\setlength{\\tabcolsep}{2pt}%".to_owned(),
        format!(
            "\\begin{{tabular*}}{{\\columnwidth}}{{@{{\\extracolsep{{\\fill}}}}p{{0.24\\columnwidth}}{}@{{}}}}",
            "r".repeat(columns - 1)
        ),
        "\\toprule".to_owned(),
        format!("Method & {} \\\\", headings.join(" & ")),
    ];
    for together in lines.chunk_by(|a, b| channel_keys(&a.point) == channel_keys(&b.point)) {
        rows.push("\\midrule".to_owned());
        let setting = describe(&channel_keys(&together[0].point));
        rows.extend((!setting.is_empty()).then(|| across(format!("\\itshape {}", text(&setting)))));
        rows.extend(together.iter().map(|line| format!("{} & {} \\\\", name(line, tables), cells(line).join(" & "))));
    }
    rows.push("\\bottomrule".to_owned());
    rows.push(across(format!("\\scriptsize {}", text(footnote))));
    rows.push("\\end{tabular*}}\n".to_owned());
    rows.join("\n")
}

/// Such as "SNR (dB): 10".
fn describe(point: &Assignments) -> String {
    let setting = |(key, value): (&String, &serde_json::Value)| match key_label(key) {
        label if label == key => short_setting(key, value, ""),
        label if value.is_number() => format!("{label}: {}", unquoted(value).replacen('-', "−", 1)),
        label => format!("{label}: {}", unquoted(value)),
    };
    named_settings(point).map(setting).collect::<Vec<_>>().join(", ")
}

fn name(line: &Line, tables: &Tables) -> String {
    let own = named_settings(&line.point).filter(|(key, _)| !is_of_channel(key));
    let mut name = vec![line.label.to_owned()];
    name.extend(own.map(|(key, value)| short_setting(key, value, line.label)));
    let has_own_horizon = (!line.is_reference || line.row.run.moves()) && !line.point.contains_key("frames");
    name.extend((has_own_horizon && common_horizon(tables).is_none()).then(|| format!("T = {}", line.row.run.frames)));
    let Row { completed, failed, .. } = line.row;
    name.extend((*failed > 0).then(|| format!("{failed} of {} runs failed", completed + failed)));
    format!("\\raggedright {}", breakable_text(&name.join(", ")))
}

fn cells(line: &Line, tables: &Tables) -> Vec<String> {
    let mut cells =
        vec![number(&rate_as_far_as_known(&line.rate)), number(&rate_interval(&line.rate).unwrap_or_default())];
    if tables.comparisons.is_empty() {
        let place =
            Measure::RATES.iter().position(|&measure| measure == tables.measure.for_gaps(line.row.run.is_game()));
        let gap = place.filter(|_| !line.is_reference).map(|place| gap_number(tables.gaps(line.row)[place].value));
        cells.push(number(&gap.unwrap_or_default()));
    } else if let Some(comparison) = only_comparison(line, tables) {
        let difference = comparison.median_difference.map(|nats| nats * tables.results.unit.one_nat());
        let mark = if comparison.note.is_some() { "$^\\dagger$" } else { "" };
        cells.push(number(&difference_number(difference)));
        cells.push(number(&p_number(comparison.p_sign_adjusted)) + mark);
    } else {
        cells.extend([String::new(), String::new()]);
    }
    cells
}

/// A line has several comparisons if the other algorithm has a sweep of its own, and one cell cannot hold those.
fn only_comparison<'a>(line: &Line, tables: &'a Tables) -> Option<&'a Comparison> {
    let is_own = |comparison: &&Comparison| {
        comparison.algorithm == line.label
            && line.point.iter().all(|(key, value)| comparison.point.get(key) == Some(value))
    };
    let mut own = tables.comparisons.iter().filter(is_own).filter(|_| !line.is_reference);
    let first = own.next()?;
    own.all(|other| other.median_difference == first.median_difference).then_some(first)
}

fn common_horizon(tables: &Tables) -> Option<u64> {
    let frames = tables.lines.first()?.row.run.frames;
    tables.lines.iter().all(|line| line.row.run.frames == frames).then_some(frames)
}

fn footnote(tables: &Tables) -> String {
    let Tables { spec, measure, results, lines, comparisons, .. } = tables;
    let counts = || lines.iter().map(|line| line.row.completed + line.row.failed);
    let [least, most] = [counts().min(), counts().max()].map(Option::unwrap_or_default);
    let mut note = format!(
        "{} in {} ({}) after {} frames, as {} over {} runs.",
        results.value_title().replace("rate", "rates"),
        results.value_unit(),
        measure.phrase(),
        common_horizon(tables).map_or("T".to_owned(), |frames| frames.to_string()),
        if spec.statistic == Statistic::Mean { "means" } else { "medians" },
        if least == most { most.to_string() } else { format!("{least} to {most}") }
    );
    if let Some(against) = spec.against.as_ref().filter(|_| !comparisons.is_empty()) {
        note += &format!(
            " Med. diff.: the median over the runs of the {} less that of {against} on the same channel. p: two-sided \
             sign test, with Holm's correction for the number of tests, {}.",
            results.value_name(),
            comparisons.iter().filter(|comparison| comparison.p_sign.is_some()).count()
        );
    }
    if comparisons.iter().any(|comparison| comparison.note.is_some()) {
        note += " †: runs failed, or there is nothing to test; comparison.csv says which.";
    }
    if results.failures() > 0 {
        note += &format!(" {ABOUT_FAILURES}");
    }
    for caveat in tables.caveats() {
        note += &format!(" {caveat}");
    }
    if lines.len() > MOST_LINES {
        note += &format!(" {} more rows are left out.", lines.len() - MOST_LINES);
    }
    note
}
