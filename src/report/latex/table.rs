//! The table of rates in the style of booktabs. It is a bare `tabular`, so the caption and the float are the author's.

use super::escape::{breakable_text, number, text};
use super::heading;
use super::labels::name_in_tex;
use crate::experiment::manifest::sweep::{named_settings, unquoted};
use crate::experiment::results::table::Row;
use crate::experiment::{Assignments, Statistic, UserRate};
use crate::report::across::{Across, Block, DIFFERENCE_FROM};
use crate::report::figure::key_label;
use crate::report::labels::{is_of_channel, short_setting};
use crate::report::lines::{Line, channel_keys};
use crate::report::numbers::{difference_number, gap_number, p_number, rate_as_far_as_known, short_interval};
use crate::report::percentiles;
use crate::report::tables::{ABOUT_FAILURES, MOST_LINES, Tables};

/// So many digits fit beside the names of the methods.
const ROOM_FOR_COLUMNS: usize = 44;
/// The share of the width that the names always have, and the share that they gain if the other columns need none.
const NAMES: f64 = 0.24;
const MORE_FOR_NAMES: f64 = 0.55;

pub fn write(tables: &Tables) -> String {
    let mut parts = Across::of(tables).map_or_else(|| vec![of_rates(tables)], |across| of_columns(tables, &across));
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

/// Columns that do not fit side by side go into a further table.
fn of_columns(tables: &Tables, across: &Across) -> Vec<String> {
    // A power of ten takes about three characters more in TeX.
    let width = |cell: &String| cell.chars().count() + if cell.contains('e') { 3 } else { 0 };
    let cells = across.blocks.iter().flat_map(|block| &block.rows).flat_map(|(_, cells)| cells);
    let widest = cells.chain(&across.values).map(width).max().unwrap_or(0).min(ROOM_FOR_COLUMNS);
    let tabulars = across.values.len().div_ceil((ROOM_FOR_COLUMNS / (widest + 1)).max(1));
    let count = across.values.len().div_ceil(tabulars);
    let spare = ROOM_FOR_COLUMNS.saturating_sub(count * (widest + 1)) as f64 / ROOM_FOR_COLUMNS as f64;
    let names = NAMES + MORE_FOR_NAMES * spare;
    let cell = |cell: &String| match cell.strip_suffix(['*', '†']) {
        Some(digits) => format!("{}\\rlap{{{}}}", number(digits), text(&cell[digits.len()..])),
        None => number(cell),
    };
    let tabular = |first: usize| {
        let own = first..(first + count).min(across.values.len());
        let heading = |value: &String| match value.chars().count() > ROOM_FOR_COLUMNS {
            true => format!("\\parbox[b]{{0.7\\columnwidth}}{{\\raggedleft {}}}", breakable_text(value)),
            false => text(&if value.parse::<f64>().is_ok() { value.replace('-', "−") } else { value.clone() }),
        };
        let headings: Vec<String> = across.values[own.clone()].iter().map(heading).collect();
        let mut rows =
            vec![format!("\\raggedright {} & {} \\\\", breakable_text(key_label(&across.key)), headings.join(" & "))];
        for Block { title, rows: lines, .. } in &across.blocks {
            let title = match title.strip_prefix(DIFFERENCE_FROM) {
                Some(label) => format!("{DIFFERENCE_FROM}{}", name_in_tex(label, tables.manifest)),
                None => text(title),
            };
            rows.extend(["\\midrule".to_owned(), spanning(1 + own.len(), &format!("\\itshape {title}"))]);
            for (name, cells) in lines {
                let cells: Vec<String> = cells[own.clone()].iter().map(cell).collect();
                rows.push(format!("\\raggedright {} & {} \\\\", name_in_tex(name, tables.manifest), cells.join(" & ")));
            }
        }
        let note = format!("{} {}", about_rates(tables), [&across.notes[..], &about_limits(tables)].concat().join(" "));
        framed(1 + own.len(), names, &rows, if own.end == across.values.len() { &note } else { "" })
    };
    (0..across.values.len()).step_by(count).map(tabular).collect()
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
    let note = format!("Receiver: {}. {}", rate.receiver(), percentiles::explanation(unit));
    let cells = |line: &Line| percentiles::of_line(line, rate, unit).map(cell).to_vec();
    tabular(tables, &["Users' 5th percentile", "Users' median"], &methods, cells, &note)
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
    let mut rows = vec![format!("Method & {} \\\\", headings.join(" & "))];
    for together in lines.chunk_by(|a, b| channel_keys(&a.point) == channel_keys(&b.point)) {
        rows.push("\\midrule".to_owned());
        let setting = describe(&channel_keys(&together[0].point));
        rows.extend((!setting.is_empty()).then(|| spanning(columns, &format!("\\itshape {}", text(&setting)))));
        rows.extend(together.iter().map(|line| format!("{} & {} \\\\", name(line, tables), cells(line).join(" & "))));
    }
    framed(columns, NAMES, &rows, footnote)
}

/// `names` is the first column's share of the width.
fn framed(columns: usize, names: f64, rows: &[String], footnote: &str) -> String {
    // A star takes no width, so that the digits line up, and needs room after the last column.
    let has_stars = rows.iter().any(|row| row.contains("\\rlap{{*}}"));
    let margin = if has_stars { "\\hspace{0.5em}" } else { "" };
    let layout =
        format!("@{{\\extracolsep{{\\fill}}}}p{{{names:.2}\\columnwidth}}{}@{{{margin}}}", "r".repeat(columns - 1));
    let mut lines = vec![
        "{\\footnotesize\\setlength{\\tabcolsep}{2pt}%".to_owned(),
        format!("\\begin{{tabular*}}{{\\columnwidth}}{{{layout}}}\n\\toprule"),
        rows.join("\n"),
        "\\bottomrule".to_owned(),
    ];
    lines.extend((!footnote.is_empty()).then(|| spanning(columns, &format!("\\scriptsize {}", text(footnote)))));
    lines.join("\n") + "\n\\end{tabular*}}\n"
}

/// A row of text. Its box takes no width, or the last column would get all the room that is left.
fn spanning(columns: usize, content: &str) -> String {
    format!(
        "\\multicolumn{{{columns}}}{{@{{}}l@{{}}}}{{\\rlap{{\\parbox[t]{{\\columnwidth}}{{{content}\\strut}}}}}} \\\\"
    )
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
    name.extend((has_own_horizon && tables.common_horizon().is_none()).then(|| format!("T = {}", line.row.run.frames)));
    let Row { completed, failed, .. } = line.row;
    name.extend((*failed > 0).then(|| format!("{failed} of {} runs failed", completed + failed)));
    format!("\\raggedright {}", name_in_tex(&name.join(", "), tables.manifest))
}

fn cells(line: &Line, tables: &Tables) -> Vec<String> {
    let mut cells =
        vec![number(&rate_as_far_as_known(&line.rate)), number(&short_interval(&line.rate).unwrap_or_default())];
    if tables.comparisons.is_empty() {
        let gap = (!line.is_reference).then(|| gap_number(tables.gap(line.row).value));
        cells.push(number(&gap.unwrap_or_default()));
    } else if let Some(comparison) = tables.only_comparison(line) {
        let difference = comparison.median_difference.map(|nats| nats * tables.results.unit.one_nat());
        let mark = if comparison.note.is_some() { "$^\\dagger$" } else { "" };
        cells.push(number(&difference_number(difference)));
        cells.push(number(&p_number(comparison.p_sign_adjusted)) + mark);
    } else {
        cells.extend([String::new(), String::new()]);
    }
    cells
}

fn about_rates(tables: &Tables) -> String {
    let Tables { spec, measure, results, .. } = tables;
    format!(
        "{} in {} ({}) after {} frames, as {} over {} runs.",
        results.value_title().replace("rate", "rates"),
        results.value_unit(),
        measure.phrase(),
        tables.common_horizon().map_or("T".to_owned(), |frames| frames.to_string()),
        if spec.statistic == Statistic::Mean { "means" } else { "medians" },
        tables.count_of_runs()
    )
}

fn about_limits(tables: &Tables) -> Vec<String> {
    let mut sentences = Vec::from_iter((tables.results.failures() > 0).then(|| ABOUT_FAILURES.to_owned()));
    sentences.extend(tables.caveats().into_iter().map(str::to_owned));
    let left_out = tables.lines.len().saturating_sub(MOST_LINES);
    sentences.extend((left_out > 0).then(|| format!("{left_out} more rows are left out.")));
    sentences
}

fn footnote(tables: &Tables) -> String {
    let Tables { spec, results, comparisons, .. } = tables;
    let mut sentences = vec![about_rates(tables)];
    if let Some(against) = spec.against.as_ref().filter(|_| !comparisons.is_empty()) {
        sentences.push(format!(
            "Med. diff.: the median over the runs of the {} less that of {against} on the same channel. p: two-sided \
             sign test, with Holm's correction for the number of tests, {}.",
            results.value_name(),
            comparisons.iter().filter(|comparison| comparison.p_sign.is_some()).count()
        ));
    }
    if comparisons.iter().any(|comparison| comparison.note.is_some()) {
        sentences.push("†: runs failed, or there is nothing to test; comparison.csv says which.".to_owned());
    }
    [sentences, about_limits(tables)].concat().join(" ")
}
