//! The schedules among which a step and a radius without a range are sought.

use serde_json::{Value, json};

use super::space::{Candidate, Draft};
use crate::algorithm::MethodConfig;
use crate::error::Result;
use crate::linalg::safe_radius;

const DECAY_STRIDE: f64 = 0.25;
/// The sum of steps that decay faster than 1/t is bounded, so such a learner stops learning.
const LARGEST_DECAY: f64 = 1.0;
pub const MOST_NEIGHBOURS: usize = 12;

/// A line across the ratio of step to radius, from whose best point a search may start.
#[derive(Clone, Copy)]
pub struct Scan {
    shrink: i32,
    step_decay: f64,
    radius_decay: f64,
    /// Whether it gets all the runs. Under noise, only so many tell a step that learns a little from one that stands still.
    pub is_thorough: bool,
    /// Whether its best point climbs before the starts are compared.
    pub climbs: bool,
}

/// Wide radii show the effect of the step even under noise. On exact rates, a radius that decays faster than the step is
/// usually best, and at a narrow radius a stable step stands out from those that are far too large.
pub const SCANS: [Scan; 4] = [
    Scan { shrink: 2, step_decay: 0.0, radius_decay: 0.0, is_thorough: true, climbs: false },
    Scan { shrink: 0, step_decay: 0.5, radius_decay: 0.25, is_thorough: true, climbs: true },
    Scan { shrink: 0, step_decay: 0.25, radius_decay: 0.5, is_thorough: false, climbs: true },
    NARROW_SCAN,
];
const NARROW_SCAN: Scan = Scan { shrink: 12, step_decay: 0.0, radius_decay: 0.25, is_thorough: false, climbs: true };

/// A pair of schedules, by their values a quarter into the run, so that a change of decay alone changes little.
/// A level is a factor of √2.
#[derive(Clone, Copy)]
pub struct Point {
    /// The level of the step over the radius. A learner is unstable beyond some value of this ratio.
    ratio: i32,
    /// How many levels the radius lies below its limit.
    shrink: i32,
    step_decay: f64,
    radius_decay: f64,
}

impl Point {
    /// The scan with the narrowest radius, moved to this point's radius.
    pub fn scan_at_its_radius(self) -> Scan {
        Scan { shrink: self.shrink, ..NARROW_SCAN }
    }
}

/// What an entry leaves open of a schedule.
#[derive(Clone, Copy, PartialEq)]
enum Freedom {
    Given,
    Scale { decay: f64 },
    ScaleAndDecay,
}

/// The schedules that can complete one draft.
#[derive(Clone, Debug)]
pub struct Lattice {
    draft: Draft,
    schedule_keys: &'static [&'static str],
    needs_tiny_steps: bool,
    /// The largest radius of three digits that is below the limit r.
    largest_radius: f64,
    pivot_frame: f64,
    /// An objective that is so many times the sum rate needs steps that are so many times smaller.
    value_scale: f64,
}

impl Lattice {
    /// `order` is the largest antenna count of any user, or with several blocks the rows of all.
    pub fn new(draft: Draft, method: &dyn MethodConfig, order: usize, frames: u64, value_scale: f64) -> Self {
        let limit = safe_radius(order.max(2));
        let unit = 10f64.powf(limit.log10().floor() - 2.0);
        let largest_radius = three_digits(((limit / unit).ceil() - 1.0) * unit);
        Self {
            draft,
            schedule_keys: method.schedule_keys(),
            needs_tiny_steps: method.needs_tiny_steps(),
            largest_radius,
            pivot_frame: (frames as f64 / 4.0).max(1.0),
            value_scale,
        }
    }

    /// The schedules that are to be chosen, in words. There are none if the draft is complete.
    pub fn open_keys(&self) -> Vec<String> {
        let describe = |key: &str| match self.freedom(key) {
            Freedom::Given => None,
            Freedom::Scale { .. } => Some(format!("{key}.scale, with no range")),
            Freedom::ScaleAndDecay => Some(format!("{key}, constant or decaying")),
        };
        ["step", "radius"].into_iter().filter_map(describe).collect()
    }

    /// One of its candidates, which is refused if all are.
    pub fn example(&self) -> Result<Candidate> {
        self.candidate(self.points_of(SCANS[0])[0])
    }

    fn freedom(&self, key: &str) -> Freedom {
        let has_key = self.schedule_keys.contains(&key);
        match &self.draft.keys[key] {
            Value::Null if has_key => Freedom::ScaleAndDecay,
            Value::Object(schedule) if has_key && schedule.len() == 1 => {
                schedule.get("decay").and_then(Value::as_f64).map_or(Freedom::Given, |decay| Freedom::Scale { decay })
            }
            _ => Freedom::Given,
        }
    }

    pub fn points_of(&self, scan: Scan) -> Vec<Point> {
        let Scan { shrink: widest, step_decay, radius_decay, .. } = scan;
        let ratios = if self.needs_tiny_steps { -60..=8 } else { -28..=24 };
        let point = |(index, ratio): (i32, i32)| {
            let shrink = if self.freedom("step") == Freedom::Given { widest + 2 * index } else { widest };
            self.constrained(Point { ratio, shrink, step_decay, radius_decay })
        };
        (0..).zip(ratios.step_by(4)).map(point).collect()
    }

    /// The points with the same decays, and a larger or smaller step or radius.
    pub fn other_scales(&self, point: Point, stride: i32) -> Vec<Point> {
        let moves = [(1, 0), (-1, 0), (0, 1), (0, -1), (1, 1), (-1, -1)];
        moves.map(|(ratio, shrink)| self.moved(point, stride * ratio, stride * shrink)).to_vec()
    }

    /// Those, and the points with other decays.
    pub fn neighbours(&self, point: Point, stride: i32) -> Vec<Point> {
        let mut points = self.other_scales(point, stride);
        for (step, radius) in [(1.0, 0.0), (-1.0, 0.0), (1.0, 1.0), (-1.0, -1.0), (0.0, 1.0), (0.0, -1.0)] {
            let step_decay = point.step_decay + DECAY_STRIDE * step;
            let radius_decay = point.radius_decay + DECAY_STRIDE * radius;
            points.push(self.constrained(Point { step_decay, radius_decay, ..point }));
        }
        points.retain(|point| self.has_sound_decays(point));
        points
    }

    /// The points with the same radius and a smaller step, with the nearest first.
    pub fn smaller_steps(&self, point: Point, stride: i32, count: usize) -> Vec<Point> {
        (1..).take(count).map(|strides| self.moved(point, -stride * strides, 0)).collect()
    }

    /// The next points that are more stable: one with a smaller step, and one with a wider radius.
    pub fn safer(&self, point: Point) -> Vec<Point> {
        vec![self.moved(point, -1, 0), self.moved(point, -1, -1)]
    }

    fn moved(&self, point: Point, ratio: i32, shrink: i32) -> Point {
        self.constrained(Point { ratio: point.ratio + ratio, shrink: point.shrink + shrink, ..point })
    }

    /// A ratio of step to radius that grows quickly makes a few runs break away late, which a race seldom sees.
    fn has_sound_decays(&self, point: &Point) -> bool {
        let [step, radius] = ["step", "radius"].map(|key| self.freedom(key) == Freedom::ScaleAndDecay);
        let is_in_range = |decay: f64| (0.0..=LARGEST_DECAY).contains(&decay);
        (!step || is_in_range(point.step_decay))
            && (!radius || is_in_range(point.radius_decay))
            && (!(step && radius) || point.radius_decay <= point.step_decay + DECAY_STRIDE)
    }

    /// The nearest point that has the entry's own decays, and whose first radius is within the limit.
    fn constrained(&self, mut point: Point) -> Point {
        if let Freedom::Scale { decay } = self.freedom("step") {
            point.step_decay = decay;
        }
        match self.freedom("radius") {
            Freedom::Given => return Point { shrink: 0, radius_decay: 0.0, ..point },
            Freedom::Scale { decay } => point.radius_decay = decay,
            Freedom::ScaleAndDecay => {}
        }
        let at_the_limit = (2.0 * point.radius_decay * self.pivot_frame.log2()).floor() as i32;
        Point { shrink: point.shrink.max(at_the_limit), ..point }
    }

    pub fn candidate(&self, point: Point) -> Result<Candidate> {
        let level = |levels: i32| 2f64.powf(f64::from(levels) / 2.0);
        let radius = self.largest_radius / level(point.shrink);
        let first_step = radius * level(point.ratio) * self.pivot_frame.powf(point.step_decay) / self.value_scale;
        let first_radius = (radius * self.pivot_frame.powf(point.radius_decay)).min(self.largest_radius);
        let mut draft = self.draft.clone();
        for (key, scale, decay) in
            [("step", first_step, point.step_decay), ("radius", first_radius, point.radius_decay)]
        {
            if self.freedom(key) != Freedom::Given {
                let scale = three_digits(scale);
                draft.chosen.shift_remove(&format!("{key}.decay"));
                draft = draft
                    .with(key, if decay == 0.0 { json!(scale) } else { json!({"scale": scale, "decay": decay}) })?;
            }
        }
        draft.finish()
    }
}

/// The winner is written into manifests and papers, so it has few digits.
fn three_digits(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}
