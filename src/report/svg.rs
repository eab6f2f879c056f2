//! Draws a chart with plotters, for a journal's column: at a width of 3.5 inches its text is 8 points.
//! The legend stands below the axes, where it can cover no curve.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::axis::{Scale, Tick, pieces};
use super::chart::{Chart, Curve};
use super::markers::{Body, Marker, Marks, marks};
use super::omissions::counted;
use super::path::{Xy, clip_polygon, dashes};
use super::style::Style;
use crate::formats::save::MARK;

/// plotters rounds to whole units, so the units are small: thousandths of an inch.
const WIDTH: f64 = 3500.0;
const PLOT_HEIGHT: f64 = 1950.0;
const UNITS_PER_PIXEL: f64 = 5.0;
const FONT: f64 = 112.0;
const LINE_HEIGHT: f64 = 1.3 * FONT;
const MARGIN: f64 = 50.0;
const SAMPLE: f64 = 300.0;
const MARKER_RADIUS: f64 = 30.0;
const INK: RGBColor = RGBColor(0x22, 0x22, 0x22);

pub fn draw(chart: &Chart) -> String {
    let (x, y) = Scale::fit_both(chart);
    let x_ticks = x.ticks();
    let y_ticks = y.ticks();

    let title = chart.title.as_deref().map_or(Vec::new(), |title| wrap(title, WIDTH - 2.0 * MARGIN));
    let widest =
        |ticks: &[Tick]| ticks.iter().filter_map(|tick| tick.label.as_ref()).map(tick_width).fold(0.0, f64::max);
    let left = MARGIN + LINE_HEIGHT + widest(&y_ticks) + 60.0;
    let top = MARGIN + 0.5 * FONT + title.len() as f64 * LINE_HEIGHT;
    let area = PlotArea { left, top, width: WIDTH - left - MARGIN - widest(&x_ticks) / 2.0, x, y };
    let marks = marks(chart, &area.x, &area.y);
    let legend = Legend::new(&chart.curves, &marks);
    let legend_top = top + PLOT_HEIGHT + 3.1 * LINE_HEIGHT;
    let height = legend_top + legend.height() + MARGIN - 0.5 * LINE_HEIGHT;

    let mut svg = String::new();
    {
        let canvas = Canvas(SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32)).into_drawing_area());
        canvas.0.fill(&WHITE).expect(IN_MEMORY);
        for (index, line) in title.iter().enumerate() {
            canvas.text(line, (WIDTH / 2.0, MARGIN + (index as f64 + 0.5) * LINE_HEIGHT), FONT, HPos::Center);
        }
        area.draw_axes(&canvas, chart, &x_ticks, &y_ticks);
        chart.curves.iter().for_each(|curve| area.draw_band(&canvas, curve));
        chart.curves.iter().for_each(|curve| area.draw_line(&canvas, curve));
        for (curve, marks) in chart.curves.iter().zip(&marks) {
            let Some(Marks { marker, places }) = marks else { continue };
            places.iter().for_each(|&(at, size)| canvas.marker(*marker, area.place(at), size, curve.style.colour));
        }
        area.draw_remarks(&canvas, chart);
        legend.draw(&canvas, legend_top);
        canvas.0.present().expect(IN_MEMORY);
    }
    let pixels_wide = WIDTH / UNITS_PER_PIXEL;
    let pixels_high = (height / UNITS_PER_PIXEL).round();
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{pixels_wide}\" height=\"{pixels_high}\" viewBox=\"0 0 {WIDTH} {}\" \
         stroke-linejoin=\"round\">\n<!-- {} -->{}",
        height as u32,
        MARK,
        svg.split_once('>').map_or("", |(_, body)| body)
    )
}

const IN_MEMORY: &str = "drawing into a string cannot fail";

struct Canvas<'a>(DrawingArea<SVGBackend<'a>, Shift>);

fn whole((x, y): Xy) -> (i32, i32) {
    (x.round() as i32, y.round() as i32)
}

impl Canvas<'_> {
    fn line(&self, points: &[Xy], colour: RGBColor, width: u32) {
        let points: Vec<_> = points.iter().copied().map(whole).collect();
        self.0.draw(&PathElement::new(points, colour.stroke_width(width))).expect(IN_MEMORY);
    }

    fn styled_line(&self, points: &[Xy], style: Style) {
        let pattern: Vec<f64> = style.pattern().iter().map(|length| 13.0 * length).collect();
        let width = if style.thin { 9 } else { 13 };
        dashes(points, &pattern).iter().for_each(|dash| self.line(dash, style.colour, width));
    }

    fn marker(&self, marker: Marker, at: Xy, size: f64, colour: RGBColor) {
        let radius = size * MARKER_RADIUS;
        let corners: Vec<Xy> = marker.outline().iter().map(|(x, y)| (at.0 + radius * x, at.1 - radius * y)).collect();
        match marker.body {
            Body::Open => self.line(&[&corners[..], &corners[..2]].concat(), colour, 9),
            Body::Spokes => corners.iter().for_each(|&corner| self.line(&[at, corner], colour, 10)),
            Body::Filled => {
                let corners: Vec<_> = corners.into_iter().map(whole).collect();
                self.0.draw(&Polygon::new(corners, colour.filled())).expect(IN_MEMORY);
            }
        }
    }

    fn text(&self, text: &str, at: Xy, size: f64, align: HPos) {
        self.turned_text(text, at, size, align, FontTransform::None);
    }

    fn turned_text(&self, text: &str, at: Xy, size: f64, align: HPos, turn: FontTransform) {
        // plotters divides a font's size by 1.24. It escapes markup, but not what XML forbids outright.
        let font = ("Helvetica, Arial, sans-serif", 1.24 * size).into_font().transform(turn);
        let text = text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ");
        self.0.draw(&Text::new(text, whole(at), font.color(&INK).pos(Pos::new(align, VPos::Center)))).expect(IN_MEMORY);
    }

    /// A tick's label, with its right end at `at`.
    fn tick_label(&self, (base, exponent): &(String, String), at: Xy) {
        let split = at.0 - 0.72 * text_width(exponent);
        self.text(base, (split, at.1), FONT, HPos::Right);
        if !exponent.is_empty() {
            self.text(exponent, (split + 4.0, at.1 - 0.36 * FONT), 0.72 * FONT, HPos::Left);
        }
    }
}

/// The axes' place on the canvas.
struct PlotArea {
    left: f64,
    top: f64,
    width: f64,
    x: Scale,
    y: Scale,
}

impl PlotArea {
    /// From the unit square to the canvas.
    fn place(&self, (x, y): Xy) -> Xy {
        (self.left + x * self.width, self.top + (1.0 - y) * PLOT_HEIGHT)
    }

    fn draw_axes(&self, canvas: &Canvas, chart: &Chart, x_ticks: &[Tick], y_ticks: &[Tick]) {
        const GRID: RGBColor = RGBColor(0xe4, 0xe4, 0xe4);
        for (ticks, upright) in [(x_ticks, false), (y_ticks, true)] {
            for tick in ticks {
                let across =
                    |share: f64| self.place(if upright { (share, tick.position) } else { (tick.position, share) });
                let (x, y) = across(0.0);
                let length = if tick.label.is_some() { 32.0 } else { 17.0 };
                canvas.line(&[(x, y), if upright { (x - length, y) } else { (x, y + length) }], INK, 6);
                if let Some(label) = &tick.label {
                    canvas.line(&[across(0.0), across(1.0)], GRID, 5);
                    let below = (x + tick_width(label) / 2.0, y + 0.92 * LINE_HEIGHT);
                    canvas.tick_label(label, if upright { (x - 52.0, y) } else { below });
                }
            }
        }
        let border = [(0.0, 0.0), (1.0, 0.0), (1.0, 1.0), (0.0, 1.0), (0.0, 0.0)];
        canvas.line(&border.map(|corner| self.place(corner)), INK, 7);
        let fitting = |label: &str, room: f64| FONT * (room / text_width(label)).min(1.0);
        let (middle, bottom) = self.place((0.5, 0.0));
        let below = (middle, bottom + 1.95 * LINE_HEIGHT);
        canvas.text(&chart.x.label, below, fitting(&chart.x.label, self.width), HPos::Center);
        let beside = (MARGIN + 0.45 * FONT, self.top + PLOT_HEIGHT / 2.0);
        let size = fitting(&chart.y.label, 1.08 * PLOT_HEIGHT);
        canvas.turned_text(&chart.y.label, beside, size, HPos::Center, FontTransform::Rotate270);
    }

    fn draw_band(&self, canvas: &Canvas, curve: &Curve) {
        let outline = curve.band_outline(|x| self.x.position(x), |y| self.y.position(y));
        if outline.is_empty() {
            return;
        }
        let corners: Vec<_> = clip_polygon(outline).into_iter().map(|corner| whole(self.place(corner))).collect();
        canvas.0.draw(&Polygon::new(corners, curve.style.colour.mix(0.13).filled())).expect(IN_MEMORY);
    }

    fn draw_line(&self, canvas: &Canvas, curve: &Curve) {
        for piece in pieces(curve, &self.x, &self.y) {
            canvas.styled_line(&piece.into_iter().map(|point| self.place(point)).collect::<Vec<_>>(), curve.style);
        }
    }

    fn draw_remarks(&self, canvas: &Canvas, chart: &Chart) {
        if chart.points().next().is_none() {
            canvas.text("nothing to draw", self.place((0.5, 0.5)), FONT, HPos::Center);
        }
        let hidden = chart.points_without_place();
        if hidden > 0 {
            let (x, y) = self.place((1.0, 1.0));
            let remark = format!("{} at or below 0, and not drawn", counted(hidden, "point"));
            canvas.text(&remark, (x - 30.0, y + 0.6 * FONT), 0.8 * FONT, HPos::Right);
        }
        let floor = chart.shown_floor();
        if let Some(level) = floor.and_then(|floor| self.y.position(floor)).filter(|level| (0.0..=1.0).contains(level))
        {
            let (x, y) = self.place((0.0, level));
            canvas.line(&[(x, y), self.place((1.0, level))], RGBColor(0x99, 0x99, 0x99), 6);
            canvas.text("precision floor", (x + 30.0, y - 0.55 * FONT), 0.8 * FONT, HPos::Left);
        }
    }
}

/// How a curve looks.
type Sample = (Style, Option<Marker>);

/// Entries in as many columns as fit, filled row by row.
struct Legend {
    entries: Vec<(Sample, Vec<String>)>,
    column_widths: Vec<f64>,
}

impl Legend {
    fn new(curves: &[Curve], marks: &[Option<Marks>]) -> Self {
        let room = WIDTH - 2.0 * MARGIN;
        let entry = |(curve, marks): (&Curve, &Option<Marks>)| {
            ((curve.style, marks.as_ref().map(|marks| marks.marker)), wrap(&curve.label, room - SAMPLE - 130.0))
        };
        let entries: Vec<_> =
            curves.iter().zip(marks).filter(|(curve, _)| !curve.label.is_empty()).map(entry).collect();
        let width = |(_, lines): &(Sample, Vec<String>)| {
            SAMPLE + 130.0 + lines.iter().map(|line| text_width(line)).fold(0.0, f64::max)
        };
        let widths = |columns: usize| -> Vec<f64> {
            (0..columns)
                .map(|column| entries.iter().skip(column).step_by(columns).map(width).fold(0.0, f64::max))
                .collect()
        };
        let column_widths =
            (2..=4).rev().map(widths).find(|widths| widths.iter().sum::<f64>() <= room).unwrap_or_else(|| widths(1));
        Self { entries, column_widths }
    }

    fn rows(&self) -> impl Iterator<Item = (&[(Sample, Vec<String>)], f64)> {
        let lines = |row: &[(Sample, Vec<String>)]| row.iter().map(|(_, lines)| lines.len()).max().unwrap_or(1);
        self.entries.chunks(self.column_widths.len()).map(move |row| (row, lines(row) as f64 * LINE_HEIGHT))
    }

    fn height(&self) -> f64 {
        self.rows().map(|(_, height)| height).sum()
    }

    fn draw(&self, canvas: &Canvas, mut y: f64) {
        for (row, height) in self.rows() {
            let mut x = (WIDTH - self.column_widths.iter().sum::<f64>() + 90.0) / 2.0;
            for (((style, marker), lines), width) in row.iter().zip(&self.column_widths) {
                canvas.styled_line(&[(x, y), (x + SAMPLE, y)], *style);
                marker.iter().for_each(|&marker| canvas.marker(marker, (x + SAMPLE / 2.0, y), 1.0, style.colour));
                for (index, line) in lines.iter().enumerate() {
                    canvas.text(line, (x + SAMPLE + 40.0, y + index as f64 * LINE_HEIGHT), FONT, HPos::Left);
                }
                x += width;
            }
            y += height;
        }
    }
}

fn tick_width((base, exponent): &(String, String)) -> f64 {
    text_width(base) + 0.72 * text_width(exponent)
}

/// No font is at hand to measure with, so this is a slightly generous guess at Helvetica.
fn text_width(text: &str) -> f64 {
    let ems = |character: char| match character {
        ' ' | '.' | ',' | ':' | ';' | 'i' | 'j' | 'l' | 'I' | 'f' | 't' | '/' => 0.3,
        'r' | '(' | ')' | '-' => 0.36,
        'm' | 'w' | 'M' | 'W' | '@' | '%' => 0.9,
        'A'..='Z' | '&' => 0.73,
        '\u{2e80}'.. => 1.05,
        _ => 0.58,
    };
    FONT * text.chars().map(ems).sum::<f64>()
}

fn wrap(text: &str, room: f64) -> Vec<String> {
    let mut lines = vec![String::new()];
    for character in text.chars().take(400) {
        let mut line = lines.pop().unwrap_or_default();
        line.push(character);
        if text_width(&line) > room {
            let rest = line.split_off(line.rfind(' ').map_or(line.len() - character.len_utf8(), |space| space + 1));
            lines.push(std::mem::replace(&mut line, rest));
        }
        lines.push(line);
    }
    lines
}
