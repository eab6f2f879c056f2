//! A chart for pgfplots, with its data inside. Each curve has its own dash and mark, so it reads in black and white.

use super::escape::text;
use super::heading;
use super::labels::name_in_tex;
use crate::algorithm::Stroke;
use crate::experiment::{FigureConfig, Manifest};
use crate::report::axis::{Scale, pieces};
use crate::report::chart::{Axis, Chart, Curve};
use crate::report::markers::{Body, CIRCLE, Marker, Marks, marks};
use crate::report::omissions::counted;
use crate::report::path::{Xy, clip_polygon, thinned};
use crate::report::style::Style;

/// Lines are thinned by this share of the axes, which is a tenth of their width.
const TOLERANCE: f64 = 4e-4;
/// TeX's memory holds about twice so many points. Curves that have more are too ragged for a reader to see the difference.
const MOST_POINTS: usize = 8000;
/// The characters that fit into one line of the legend.
const LEGEND_WIDTH: usize = 56;
/// What the sample of a line takes there, in characters.
const SAMPLE_WIDTH: usize = 8;

pub fn draw(chart: &Chart, caption: &str, config: &FigureConfig, manifest: &Manifest) -> String {
    let (x, y) = Scale::fit_both(chart);
    let plot = Plot { x, y };
    let width = format!("{:.3}\\columnwidth", share_of_the_column(&plot.y));
    let mut options = vec![
        format!("scale only axis, width={width}, height=0.55\\columnwidth"),
        "font=\\footnotesize, grid=major, grid style={black!12}, scaled ticks=false, unbounded coords=jump".to_owned(),
        "xlabel near ticks, ylabel near ticks".to_owned(),
        format!("xlabel style={{text width={width}, align=center}}"),
        "ylabel style={text width=0.6\\columnwidth, align=center}".to_owned(),
        axis_options('x', &chart.x, config.tex_x_label.as_deref(), &plot.x),
        axis_options('y', &chart.y, config.tex_y_label.as_deref(), &plot.y),
        legend_options(chart),
    ];
    if let Some(title) = &chart.title {
        options.push(format!("title={{{}}}, title style={{text width={width}, align=center}}", text(title)));
    }

    let mut lines = vec!["\\begin{tikzpicture}".to_owned(), format!("\\begin{{axis}}[\n  {}]", options.join(",\n  "))];
    let outlines = plot.outlines(chart);
    let marks = marks(chart, &plot.x, &plot.y);
    lines.extend(chart.curves.iter().zip(&outlines).filter_map(|(curve, own)| plot.band(curve, &own.band)));
    for ((curve, own), marks) in chart.curves.iter().zip(&outlines).zip(&marks) {
        let marker = marks.as_ref().map_or("mark=none".to_owned(), |marks| mark(marks.marker, 1.0));
        let name = name_in_tex(&curve.label, manifest);
        lines.push(format!("\\addlegendimage{{{}, {marker}}}\n\\addlegendentry{{{name}}}", stroke(curve.style)));
        lines.extend(plot.line(curve, &own.pieces));
    }
    for (curve, marks) in chart.curves.iter().zip(&marks) {
        lines.extend(marks.iter().flat_map(|marks| plot.markers(curve, marks)));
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
fn axis_options(name: char, axis: &Axis, tex_label: Option<&str>, scale: &Scale) -> String {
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
        tex_label.map_or_else(|| text(&axis.label), str::to_owned),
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

/// What is drawn of a curve, in the unit square. It is cut at the axes, since TeX overflows on a point far outside them.
struct Outline {
    band: Vec<Xy>,
    pieces: Vec<Vec<Xy>>,
}

impl Outline {
    fn thinned(&self, tolerance: f64) -> Self {
        let is_visible = |piece: &Vec<Xy>| {
            tolerance == TOLERANCE || piece.iter().any(|at| (at.0 - piece[0].0).hypot(at.1 - piece[0].1) > tolerance)
        };
        let pieces = self.pieces.iter().map(|piece| thinned(piece, tolerance)).filter(is_visible).collect();
        Self { band: thinned(&self.band, tolerance), pieces }
    }

    fn points(&self) -> usize {
        self.band.len() + self.pieces.iter().map(|piece| piece.len() + 1).sum::<usize>()
    }
}

impl Plot {
    fn outlines(&self, chart: &Chart) -> Vec<Outline> {
        let whole = |curve: &Curve| Outline {
            band: clip_polygon(curve.band_outline(|x| self.x.position(x), |y| self.y.position(y))),
            pieces: pieces(curve, &self.x, &self.y),
        };
        let whole: Vec<Outline> = chart.curves.iter().map(whole).collect();
        let mut tolerance = TOLERANCE;
        loop {
            let outlines: Vec<Outline> = whole.iter().map(|own| own.thinned(tolerance)).collect();
            if outlines.iter().map(Outline::points).sum::<usize>() <= MOST_POINTS {
                return outlines;
            }
            tolerance *= 1.5;
        }
    }

    fn band(&self, curve: &Curve, corners: &[Xy]) -> Option<String> {
        let style = format!("draw=none, fill={}, fill opacity=0.13, forget plot", colour(curve.style));
        (!corners.is_empty())
            .then(|| format!("\\addplot[{style}] coordinates {{\n  {}}} -- cycle;", self.coordinates(corners)))
    }

    fn line(&self, curve: &Curve, pieces: &[Vec<Xy>]) -> Option<String> {
        let pieces: Vec<String> = pieces.iter().map(|piece| self.coordinates(piece)).collect();
        let all = pieces.join(" (nan,nan)\n  ");
        (!all.is_empty()).then(|| format!("\\addplot[{}, forget plot] coordinates {{\n  {all}}};", stroke(curve.style)))
    }

    fn markers(&self, curve: &Curve, Marks { marker, places }: &Marks) -> Vec<String> {
        let of_one_size = |places: &[(Xy, f64)]| {
            let style =
                format!("color={}, only marks, {}, forget plot", colour(curve.style), mark(*marker, places[0].1));
            let positions: Vec<Xy> = places.iter().map(|place| place.0).collect();
            format!("\\addplot[{style}] coordinates {{{}}};", self.coordinates(&positions))
        };
        places.chunk_by(|a, b| a.1 == b.1).map(of_one_size).collect()
    }

    fn coordinates(&self, positions: &[Xy]) -> String {
        let pair = |&(x, y): &Xy| format!("({},{})", coordinate(&self.x, x), coordinate(&self.y, y));
        let lines = positions.chunks(6).map(|chunk| chunk.iter().map(pair).collect::<Vec<_>>().join(" "));
        lines.collect::<Vec<_>>().join("\n  ")
    }
}

/// TeX overflows on a range that is tiny beside its own values. On a logarithmic axis those are the logarithms.
fn is_too_narrow(scale: &Scale) -> bool {
    let [low, high] = scale.ends();
    let largest = low.abs().max(high.abs());
    if scale.is_logarithmic() {
        return high - low < 0.05 * largest.max(1.0);
    }
    high - low < 0.01 * largest || !(1e-30..1e30).contains(&largest)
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

fn stroke(style: Style) -> String {
    let width = if style.thin { "0.5pt" } else { "0.8pt" };
    format!("color={}, line width={width}, {}", colour(style), dash(style.dash))
}

fn mark(Marker { corners, degrees, body }: Marker, size: f64) -> String {
    // TeX's square has a side at the top, and is measured to that side.
    let (name, radius, turn) = match (corners, body) {
        (CIRCLE, Body::Open) => ("o", 1.0, 0),
        (CIRCLE, _) => ("*", 1.0, 0),
        (2, _) => ("|", 1.3, 0),
        (3, Body::Spokes) => ("Mercedes star", 1.3, 0),
        (4, Body::Spokes) => ("+", 1.3, 0),
        (5, Body::Spokes) => ("star", 1.3, 0),
        (6, _) => ("asterisk", 1.3, 0),
        (3, _) => ("triangle", 1.3, 0),
        (4, _) => ("square", 0.92, 45),
        (5, _) => ("pentagon", 1.3, 0),
        _ => ("10-pointed star", 1.3, 0),
    };
    let filled = if body == Body::Filled && corners != CIRCLE { "*" } else { "" };
    let options = format!("solid, line width=0.5pt, rotate={}", degrees + turn);
    format!("mark={name}{filled}, mark size={:.1}pt, mark options={{{options}}}", 2.0 * radius * size)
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
