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
    /// The geometric mean of the method's gap over the best rival's gap must be at most this.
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
        // The logarithm of the relative gap, by run and checkpoint.
        let log_gaps = |contender: &Contender, marks: &[u64]| {
            lab.repeat("runs", self.runs, |seed: Seed| {
                let instance = lab.any_instance(seed.run() as usize, self.frames.0.max(self.rival_frames.0))?;
                // On a channel that moves a gap may be negative, and the reference is a sample's.
                let floor = if instance.process.is_some() { 1e-3 } else { TOLERANCE };
                let log_gap = |at| (instance.gap(at, measure) / instance.initial_gap()).max(floor).ln();
                Ok(lab.trace(contender, &instance, marks, seed)?.iter().map(log_gap).collect::<Vec<f64>>())
            })
        };
        let algorithm = tuned(lab, &self.algorithm, Reading { frames: self.frames.0, measure })?;
        let best = best_of(lab, &self.rivals, Reading { frames: self.rival_frames.0, measure }, self.runs.0)?;

        evidence.chart(Axis::new("Frame t", true), &format!("Relative gap, {}", measure.phrase()));
        let mut finals = |algorithm: &Algorithm, frames: Frames| -> Result<Vec<f64>> {
            let marks = checkpoints(frames.0, 3);
            let runs = log_gaps(&algorithm.into(), &marks)?;
            let column = |index: usize| runs.iter().map(|run| run[index]).collect::<Vec<f64>>();
            let point = |index: usize| (marks[index] as f64, Estimate::mean(&column(index)).map(f64::exp));
            let points = (0..marks.len()).map(point);
            evidence.plot(algorithm.name(), Style::of_kind(algorithm.kind(), 0), points);
            Ok(column(marks.len() - 1))
        };
        let own = finals(&algorithm, self.frames)?;
        let rival = finals(&best, self.rival_frames)?;
        let test = |gaps: &[f64]| {
            let differences: Vec<f64> = gaps.iter().zip(&rival).map(|(gap, rival)| gap - rival).collect();
            let name = format!("gap at T = {} over the best rival's at T = {}", self.frames.0, self.rival_frames.0);
            Finding::at_most(name, Estimate::mean(&differences).map(f64::exp), self.ratio.0)
        };
        evidence.add(test(&own).note(format!("The best rival was {}.", serde_json::json!(best))));
        let mut itself = test(&log_gaps(&Contender::from(&best), &[self.frames.0])?.concat());
        if self.frames.0 == self.rival_frames.0 && self.ratio.0 >= 1.0 {
            itself = itself.note("With equal frames the rival meets this ratio too, so ask for one below 1.");
        }
        evidence.control("the rival itself", itself);
        for (impostor, required) in self.impostors.listed() {
            let gaps = log_gaps(&impostor.in_place_of(&algorithm)?, &[self.frames.0])?;
            evidence.control_that(required, impostor.name(), test(&gaps.concat()));
        }
        Ok(())
    }
}
