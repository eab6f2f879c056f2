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
use crate::verify::tuned::tuned;
use crate::verify::{Contender, Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading, Runs};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Advantage {
    /// The method under test, written as in a manifest.
    algorithm: Algorithm,
    /// The number of frames that the method gets.
    frames: Frames,
    /// The methods to beat. In each run, the best is the one with the lowest gap there. Each may have `tuning`.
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
        let of_rivals = Reading { frames: self.rival_frames.0, measure };
        let rivals = self.rivals.iter().map(|rival| tuned(lab, rival, of_rivals)).collect::<Result<Vec<_>>>()?;

        let gap = lab.name_of_gap();
        evidence.chart_of_gaps(Axis::new("Frame t", true), &format!("Median {gap}"), measure);
        let mut kinds = Vec::new();
        let mut plotted = |algorithm: &Algorithm, frames: Frames| -> Result<Vec<RunGaps>> {
            let marks = checkpoints(frames.0, 3);
            let runs = all_runs(&algorithm.into(), &marks)?;
            let median = |index: usize| Estimate::median(&runs.iter().map(|run| run.gaps[index]).collect::<Vec<_>>());
            let points = (0..marks.len()).map(|index| (marks[index] as f64, median(index)));
            let points = points.filter(|(_, median)| median.interval()[1].is_finite());
            let variant = kinds.iter().filter(|&&kind| kind == algorithm.kind()).count();
            kinds.push(algorithm.kind());
            evidence.plot(algorithm.name(), Style::of_kind(algorithm.kind(), variant), points);
            Ok(runs)
        };
        let own = plotted(&algorithm, self.frames)?;
        let rivals_runs = rivals.iter().map(|rival| plotted(rival, self.rival_frames)).collect::<Result<Vec<_>>>()?;
        evidence.keep_every_point();

        // A rival that is chosen once for all runs may be chosen wrongly, and no interval would allow for that.
        let lowest_in = |run: usize| rivals_runs.iter().map(|runs| runs[run].last()).fold(f64::INFINITY, f64::min);
        let lowest: Vec<f64> = (0..self.runs.0).map(lowest_in).collect();
        let test = |runs: &[RunGaps]| {
            let ratios: Vec<f64> = runs.iter().zip(&lowest).map(|(own, &lowest)| ratio(own.last(), lowest)).collect();
            let name =
                format!("median {gap} at T = {} over the best rival's at T = {}", self.frames.0, self.rival_frames.0);
            let finding = Finding::at_most(name, Estimate::median(&ratios), self.ratio.0.next_down()).of(measure);
            let about_a_tie = (finding.measured == self.ratio.0).then(|| "A tie is no advantage.".to_owned());
            about_failures(runs).into_iter().chain(about_a_tie).fold(finding, Finding::note)
        };
        let wins = |runs: &[RunGaps]| runs.iter().zip(&lowest).filter(|(run, lowest)| run.last() == **lowest).count();
        let about_rival = |(rival, runs): (&Algorithm, &Vec<RunGaps>)| {
            let about_wins = format!("The best rival was {} in {} runs.", serde_json::json!(rival), wins(runs));
            [about_wins].into_iter().chain(about_failures(runs))
        };
        evidence.add(rivals.iter().zip(&rivals_runs).flat_map(about_rival).fold(test(&own), Finding::note));
        if let Some((strongest, _)) = rivals.iter().zip(&rivals_runs).max_by_key(|(_, runs)| wins(runs)) {
            evidence.control("the rival itself", test(&all_runs(&strongest.into(), &[self.frames.0])?));
        }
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
