//! A chart for pgfplots, with its data inside. Each curve has its own dash and mark, so it reads in black and white.

use super::escape::{breakable_text, text};
use super::heading;
use crate::algorithm::Stroke;
use crate::report::axis::Scale;
use crate::report::chart::{Axis, Chart, Curve, Role};
use crate::report::omissions::counted;
use crate::report::path::{Xy, clip_line, clip_polygon};
use crate::report::style::Style;

const MARKS: [&str; 12] =
    ["o", "square", "triangle", "diamond", "x", "pentagon", "*", "square*", "triangle*", "diamond*", "+", "asterisk"];
/// A line through many points has about so many marks.
const MARKS_ON_A_LINE: usize = 6;
/// The characters that fit into one line of the legend.
const LEGEND_WIDTH: usize = 56;
/// What the sample of a line takes there, in characters.
const SAMPLE_WIDTH: usize = 8;

pub fn draw(chart: &Chart, caption: &str) -> String {
    let (x, y) = Scale::fit_both(chart);
    let plot = Plot { x, y };
    let width = format!("{:.3}\\columnwidth", share_of_the_column(&plot.y));
    let mut options = vec![
        format!("scale only axis, width={width}, height=0.55\\columnwidth"),
        "font=\\footnotesize, grid=major, grid style={black!12}, scaled ticks=false".to_owned(),
        "xlabel near ticks, ylabel near ticks".to_owned(),
        format!("xlabel style={{text width={width}, align=center}}"),
        "ylabel style={text width=0.6\\columnwidth, align=center}".to_owned(),
        axis_options('x', &chart.x, &plot.x),
        axis_options('y', &chart.y, &plot.y),
        legend_options(chart),
    ];
    if let Some(title) = &chart.title {
        options.push(format!("title={{{}}}, title style={{text width={width}, align=center}}", text(title)));
    }

    let mut lines = vec!["\\begin{tikzpicture}".to_owned(), format!("\\begin{{axis}}[\n  {}]", options.join(",\n  "))];
    lines.extend(chart.curves.iter().filter_map(|curve| plot.band(curve)));
    for (index, curve) in chart.curves.iter().enumerate() {
        lines.extend(plot.line(curve, index));
    }
    let mut remarks =
        Vec::from_iter(chart.shown_floor().map(|floor| format!("values under {floor:e} are drawn there")));
    let hidden = chart.points_without_place();
    remarks.extend((hidden > 0).then(|| format!("{} at or below 0, and not drawn", counted(hidden, "point"))));
    if !remarks.is_empty() {
        let style = "anchor=south west, font=\\scriptsize, yshift=4pt";
        lines.push(format!("\\node[{style}] at (rel axis cs:0,0) {{{}}};", text(&remarks.join("; "))));
    }
    lines.push("\\end{axis}\n\\end{tikzpicture}%\n".to_owned());
    heading("pgfplots", caption) + &lines.join("\n")
}

/// Long labels on the vertical ticks take their room from the axes, so that the figure stays in its column.
fn share_of_the_column(vertical: &Scale) -> f64 {
    let labels = vertical.ticks().into_iter().filter_map(|tick| tick.label);
    let longest = labels.map(|(base, exponent)| base.chars().count() + exponent.chars().count()).max().unwrap_or(0);
    (0.8 - 0.018 * longest.saturating_sub(3) as f64).max(0.5)
}

/// The ticks are those of the SVG, so that both show the same.
fn axis_options(name: char, axis: &Axis, scale: &Scale) -> String {
    let ticks = scale.ticks();
    let places = |is_labelled: bool| {
        let own = ticks.iter().filter(|tick| tick.label.is_some() == is_labelled);
        own.map(|tick| coordinate(scale, tick.position)).collect::<Vec<_>>().join(",")
    };
    let label = |(base, exponent): &(String, String)| match exponent.as_str() {
        "" => format!("{{{}}}", text(base)),
        _ => format!("{{{}\\textsuperscript{{{}}}}}", text(base), text(exponent)),
    };
    let labels: Vec<String> = ticks.iter().filter_map(|tick| tick.label.as_ref()).map(label).collect();
    let minor = places(false);
    format!(
        "{name}label={{{}}}, {name}mode={}, {name}min={}, {name}max={},\n  {name}tick={{{}}}, {name}ticklabels={{{},}}{}",
        text(&axis.label),
        if axis.log && !is_too_narrow(scale) { "log" } else { "normal" },
        coordinate(scale, 0.0),
        coordinate(scale, 1.0),
        places(true),
        labels.join(","),
        if minor.is_empty() { String::new() } else { format!(", minor {name}tick={{{minor}}}") }
    )
}

/// The legend stands below the axes, in as many columns as fit.
fn legend_options(chart: &Chart) -> String {
    let widest = chart.curves.iter().map(|curve| curve.label.chars().count()).max().unwrap_or(0);
    let columns = (LEGEND_WIDTH / (widest + SAMPLE_WIDTH)).min(4);
    let wrapping = if columns == 0 { ", nodes={text width=0.7\\columnwidth, text depth=, align=left}" } else { "" };
    format!(
        "legend columns={}, legend cell align=left,\n  legend style={{at={{(0.45,0)}}, yshift=-28pt, anchor=north, \
         draw=none, /tikz/every even column/.append style={{column sep=4pt}}{wrapping}}}",
        columns.max(1)
    )
}

struct Plot {
    x: Scale,
    y: Scale,
}

impl Plot {
    fn band(&self, curve: &Curve) -> Option<String> {
        let corners = clip_polygon(curve.band_outline(|x| self.x.position(x), |y| self.y.position(y)));
        let style = format!("draw=none, fill={}, fill opacity=0.14, forget plot", colour(curve.style));
        (!corners.is_empty()).then(|| format!("\\addplot[{style}] {} -- cycle;", self.coordinates(&corners)))
    }

    /// Lines are cut at the axes here, since TeX overflows on a point far outside them.
    fn line(&self, curve: &Curve, index: usize) -> Vec<String> {
        let positions: Vec<Option<Xy>> =
            curve.points.iter().map(|point| self.x.position(point.x).zip(self.y.position(point.y))).collect();
        let width = if curve.style.thin { "0.5pt" } else { "0.8pt" };
        let stroke = format!("color={}, line width={width}, {}", colour(curve.style), dash(curve.style.dash));
        let mark = if curve.style.thin { "none" } else { MARKS[index % MARKS.len()] };
        let mark = format!("mark={mark}, mark size=1.8pt, mark options={{solid, line width=0.5pt}}");

        let mut lines =
            vec![format!("\\addlegendimage{{{stroke}, {mark}}}\n\\addlegendentry{{{}}}", breakable_text(&curve.label))];
        for unbroken in positions.split(Option::is_none) {
            for piece in clip_line(&unbroken.iter().flatten().copied().collect::<Vec<Xy>>()) {
                lines.push(format!("\\addplot[{stroke}, forget plot] {};", self.coordinates(&piece)));
            }
        }
        let is_inside = |(x, y): &Xy| (0.0..=1.0).contains(x) && (0.0..=1.0).contains(y);
        let inside: Vec<Xy> = positions.into_iter().flatten().filter(is_inside).collect();
        let spacing = if curve.role == Role::Marked { 1 } else { inside.len().div_ceil(MARKS_ON_A_LINE).max(1) };
        // Each curve starts its marks elsewhere, so that curves that coincide still show theirs.
        let marked: Vec<Xy> = inside.into_iter().skip(2 * index % spacing).step_by(spacing).collect();
        if !curve.style.thin && !marked.is_empty() {
            let style = format!("color={}, only marks, {mark}, forget plot", colour(curve.style));
            lines.push(format!("\\addplot[{style}] {};", self.coordinates(&marked)));
        }
        lines
    }

    fn coordinates(&self, positions: &[Xy]) -> String {
        let pair = |&(x, y): &Xy| format!("({},{})", coordinate(&self.x, x), coordinate(&self.y, y));
        let lines = positions.chunks(6).map(|chunk| chunk.iter().map(pair).collect::<Vec<_>>().join(" "));
        format!("coordinates {{\n  {}}}", lines.collect::<Vec<_>>().join("\n  "))
    }
}

/// TeX overflows on a range that is tiny beside its own values.
fn is_too_narrow(scale: &Scale) -> bool {
    let [low, high] = [0.0, 1.0].map(|end| scale.value_at(end));
    high - low < 0.01 * low.abs().max(high.abs())
}

/// The data's own value at a position. On an axis that is too narrow for TeX it is the position itself, from 0 to 1,
/// and the labels of the ticks give the values.
fn coordinate(scale: &Scale, position: f64) -> String {
    digits(if is_too_narrow(scale) { position } else { scale.value_at(position) })
}

/// Seven significant digits, which is as many as pgfplots computes with.
fn digits(value: f64) -> String {
    let rounded: f64 = format!("{value:.6e}").parse().unwrap_or(value);
    if rounded == 0.0 || (1e-4..1e7).contains(&rounded.abs()) {
        (rounded + 0.0).to_string()
    } else {
        format!("{rounded:e}")
    }
}

fn colour(style: Style) -> String {
    let plotters::style::RGBColor(red, green, blue) = style.colour;
    format!("{{rgb,255:red,{red};green,{green};blue,{blue}}}")
}

fn dash(stroke: Stroke) -> &'static str {
    match stroke {
        Stroke::Solid => "solid",
        Stroke::Dashed => "densely dashed",
        Stroke::Dotted => "densely dotted",
        Stroke::DashDot => "densely dashdotted",
        Stroke::Long => "dash pattern=on 6pt off 2pt",
        Stroke::DashDotDot => "densely dashdotdotted",
    }
}
