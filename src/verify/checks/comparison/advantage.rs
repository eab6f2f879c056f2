//! One method ends with a smaller gap than the best of several rivals.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::error::Result;
use crate::experiment::checkpoints;
use crate::measure::Measure;
use crate::network::TOLERANCE;
use crate::report::{Axis, Style};
use crate::seed::Seed;
use crate::verify::trials::{RunGaps, about_failures};
use crate::verify::tuned::{best_of, tuned};
use crate::verify::{Contender, Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading, Runs};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Advantage {
    /// The method under test, written as in a manifest.
    algorithm: Algorithm,
    /// The number of frames that the method gets.
    frames: Frames,
    /// The methods to beat. The best is chosen on other draws and seeds than it is compared on. Each may have `tuning`.
    #[schemars(length(min = 1))]
    pub rivals: Vec<Algorithm>,
    /// The number of frames that each rival gets.
    rival_frames: Frames,
    /// The number of runs. Each run has its own draw of the channel.
    pub runs: Runs,
    /// In most runs, the method's gap must be under this many times the best rival's on the same channel. Against a negative gap, it must be
    /// lower by the same share of that gap's size.
    ratio: Positive,
    /// The measure whose gaps are compared. Default: the claim's `measure`, or with cells last.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// The verdict that each impostor must get in the method's place.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl Advantage {
    pub fn algorithms(&self) -> Vec<&Algorithm> {
        [&self.algorithm].into_iter().chain(&self.rivals).collect()
    }

    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let measure = lab.measure(self.of)?;
        let all_runs = |contender: &Contender, marks: &[u64]| {
            lab.repeat("runs", self.runs, |seed: Seed| {
                let instance = lab.any_instance(seed.run() as usize, self.frames.0.max(self.rival_frames.0))?;
                lab.gaps_or_failure(contender, &instance, marks, measure, seed)
            })
        };
        let algorithm = tuned(lab, &self.algorithm, Reading { frames: self.frames.0, measure })?;
        let best = best_of(lab, &self.rivals, Reading { frames: self.rival_frames.0, measure }, self.runs.0)?;

        evidence.chart_of_gaps(Axis::new("Frame t", true), "Median gap", measure);
        let mut plotted = |algorithm: &Algorithm, frames: Frames| -> Result<Vec<RunGaps>> {
            let marks = checkpoints(frames.0, 3);
            let runs = all_runs(&algorithm.into(), &marks)?;
            let median = |index: usize| Estimate::median(&runs.iter().map(|run| run.gaps[index]).collect::<Vec<_>>());
            let points = (0..marks.len()).map(|index| (marks[index] as f64, median(index)));
            let points = points.filter(|(_, median)| median.interval()[1].is_finite());
            evidence.plot(algorithm.name(), Style::of_kind(algorithm.kind(), 0), points);
            Ok(runs)
        };
        let own = plotted(&algorithm, self.frames)?;
        let rival = plotted(&best, self.rival_frames)?;
        evidence.keep_every_point();

        let test = |runs: &[RunGaps]| {
            let ratios: Vec<f64> =
                runs.iter().zip(&rival).map(|(own, rival)| ratio(own.last(), rival.last())).collect();
            let name =
                format!("median gap at T = {} over the best rival's at T = {}", self.frames.0, self.rival_frames.0);
            // A tie is no advantage, even for a ratio of 1.
            let finding = Finding::at_most(name, Estimate::median(&ratios), self.ratio.0.next_down()).of(measure);
            about_failures(runs).into_iter().fold(finding, Finding::note)
        };
        let about_rival =
            [format!("The best rival was {}.", serde_json::json!(best))].into_iter().chain(about_failures(&rival));
        evidence.add(about_rival.fold(test(&own), Finding::note));
        evidence.control("the rival itself", test(&all_runs(&Contender::from(&best), &[self.frames.0])?));
        for (impostor, required) in self.impostors.listed() {
            let runs = all_runs(&impostor.in_place_of(&algorithm)?, &[self.frames.0])?;
            evidence.control_that(required, impostor.name(), test(&runs));
        }
        Ok(())
    }
}

/// One gap over the rival's. A gap is negative where a method follows the channel, and this stays under 1 exactly where the
/// first gap is the lower one.
fn ratio(own: f64, rival: f64) -> f64 {
    if own == rival || (own - rival).abs() <= TOLERANCE {
        1.0
    } else if rival > 0.0 {
        own / rival
    } else {
        1.0 + (own - rival) / rival.abs().max(TOLERANCE)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_lower_gap_has_a_ratio_under_one_whatever_the_signs() {
        let failed = f64::INFINITY;
        for (own, rival, expected) in [
            (1.0, 4.0, 0.25),
            (-1.0, 4.0, -0.25),
            (-3.0, -2.0, 0.5),
            (-1.0, -2.0, 1.5),
            (1e-13, 1e-11, 1.0),
            (1.0, failed, 0.0),
            (failed, -1.0, failed),
            (failed, failed, 1.0),
        ] {
            assert_eq!(ratio(own, rival), expected, "{own} against {rival}");
        }
    }
}
