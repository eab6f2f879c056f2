//! Freedman's inequality for the increments of Lemma C.1, each divided by a bound on its deviation that the past gives.
//!
//! If increments have mean zero and a variance of at most 1 given the past, and none exceeds b, then their running sum
//! gets as far as x√T from zero within T frames with a chance of at most 2 exp(−x²/(2 + 2bx/(3√T))). Nothing in this bound is
//! measured. So it is a theorem on any network, and runs that break it have an estimator with the wrong mean or size.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::increment_scale::{IncrementScale, largest_scaled_increment};
use super::increments::Increments;
use crate::algorithm::Algorithm;
use crate::algorithm::{Mxl0, Offset};
use crate::error::Result;

use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::theory::bounds::freedman_tail;
use crate::verify::checks::premises::require_exact_rates;
use crate::verify::{
    Contender, Estimate, Evidence, Fault, Finding, Frames, Lab, Positive, Runs, StaticInstance, Watcher, share_above,
    worst,
};

/// The control gets this many runs. Nearly all of them must stray, which few runs can show.
const CONTROL_RUNS: Runs = Runs(32);

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Freedman {
    /// One of the paper's scalar learners, on any schedules.
    algorithm: Algorithm,
    /// The control's sum drifts like T and the level grows like √T, so the control needs enough frames to be rejected.
    frames: Frames,
    runs: Runs,
    /// The x of the level x√T. The larger it is, the more runs it takes to show that the bound holds.
    level: Positive,
}

/// One run's scaled increments.
#[derive(Clone, Copy, Default)]
struct Walk {
    sum: f64,
    /// The largest distance of the sum from zero so far.
    excursion: f64,
    squares: f64,
    largest_increment: f64,
}

struct Walker<'a> {
    increments: Increments<'a>,
    scale: IncrementScale<'a>,

    subtracts_previous: bool,
    /// The offset ρ that the paper prescribes for the next frame, whichever one the learner takes.
    offset: f64,
    deviation_bound: f64,
    walk: Walk,
}

impl Watcher for Walker<'_> {
    fn transmitted(&mut self, learner: &Mxl0, rate: f64) -> Result<()> {
        self.deviation_bound = self.scale.deviation_bound(learner, self.offset)?;
        if self.subtracts_previous {
            self.offset = rate;
        }
        self.increments.before_update(learner)
    }

    fn updated(&mut self, learner: &Mxl0) -> Result<()> {
        // Both the bound and the increment are zero in a frame in which no user is active.
        if self.deviation_bound == 0.0 {
            return Ok(());
        }
        let increment = self.increments.after_update(learner) / self.deviation_bound;
        let walk = &mut self.walk;
        walk.sum += increment;
        walk.excursion = worst([walk.excursion, walk.sum.abs()]);
        walk.squares += increment * increment;
        walk.largest_increment = worst([walk.largest_increment, increment.abs()]);
        Ok(())
    }
}

impl Freedman {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        require_exact_rates(&self.algorithm)?;
        let instance = lab.instance()?;
        let frames = self.frames.0 as f64;
        let increment_bound = largest_scaled_increment(&instance.network);
        let bound = |level: f64| freedman_tail(level, increment_bound, frames);
        let share_beyond = |walks: &[Walk], level: f64| {
            let excursions: Vec<f64> = walks.iter().map(|walk| walk.excursion).collect();
            share_above(&excursions, level * frames.sqrt())
        };
        let test = |walks: &[Walk]| {
            let level = self.level.0;
            let name = format!("share of runs whose sum strays by {level}·√T, against Freedman's bound");
            Finding::under(name, share_beyond(walks, level), bound(level))
        };

        let walks = lab.repeat("runs", self.runs, |seed| self.walk(lab, &instance, None, seed))?;
        let mean_squares: Vec<f64> = walks.iter().map(|walk| walk.squares / frames).collect();
        let largest = worst(walks.iter().map(|walk| walk.largest_increment));
        evidence.add(test(&walks));
        let deviation = Estimate::bounded_mean(&mean_squares, increment_bound.powi(2)).map(f64::sqrt);
        evidence.add(Finding::under("deviation of a scaled increment", deviation, 1.0));
        evidence.add(Finding::under("largest scaled increment", largest, increment_bound));
        let peeking =
            lab.repeat("control", CONTROL_RUNS, |seed| self.walk(lab, &instance, Some(Fault::SmoothedFeedback), seed))?;
        evidence.control("offset that sees the direction", test(&peeking));

        let levels = || (0..=16).map(|step| f64::from(step) / 4.0);
        evidence.chart(Axis::new("Level x, in units of √T", false), "Share of runs whose sum strays by x");
        for (label, style, walks) in [
            (self.algorithm.name(), Style::of_kind(self.algorithm.kind(), 0), &walks),
            ("control", Style::reference(2), &peeking),
        ] {
            // A share of zero has no place on a logarithmic axis, so a curve ends at its last run.
            let shares = levels().map(|level| (level, share_beyond(walks, level)));
            evidence.plot(label, style, shares.take_while(|(_, share)| share.value > 0.0));
        }
        evidence.plot("Freedman's bound", Style::reference(1), levels().map(|level| (level, bound(level).into())));
        Ok(())
    }

    fn walk(&self, lab: &Lab, instance: &StaticInstance, fault: Option<Fault>, seed: Seed) -> Result<Walk> {
        let network = &instance.network;
        let subtracts_previous = self.algorithm.mxl0().is_some_and(|config| config.offset == Offset::Previous);
        let mut walker = Walker {
            increments: Increments::new(instance, seed),
            scale: IncrementScale::new(instance)?,

            subtracts_previous,
            offset: if subtracts_previous { network.sum_rate(&network.uniform())? } else { 0.0 },
            deviation_bound: 0.0,
            walk: Walk::default(),
        };
        lab.watch(&Contender { algorithm: self.algorithm.clone(), fault }, instance, self.frames.0, seed, &mut walker)?;
        Ok(walker.walk)
    }
}
