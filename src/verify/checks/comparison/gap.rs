//! A method's gap is small after so many frames, where those of others are not.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::error::Result;
use crate::measure::Measure;
use crate::seed::Seed;
use crate::verify::tuned::tuned;
use crate::verify::{Contender, Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading, Runs, Verdict};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Gap {
    /// The method under test, written as in a manifest.
    algorithm: Algorithm,
    /// The number of frames in each run.
    frames: Frames,
    /// The number of runs. Each run has its own draw of the channel, which may move.
    pub runs: Runs,
    /// The mean relative gap must be at most this.
    gap: Positive,
    /// The measure whose gap is judged. Default: the claim's `measure`, or with cells last.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// Other methods, each of which must miss that gap.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    others: Vec<Algorithm>,
    /// The verdict that each impostor must get in the method's place. Default: each that can take it is refuted.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl Gap {
    pub fn algorithms(&self) -> Vec<&Algorithm> {
        [&self.algorithm].into_iter().chain(&self.others).collect()
    }

    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let frames = self.frames.0;
        let reading = Reading { frames, measure: lab.measure(self.of)? };
        let algorithm = tuned(lab, &self.algorithm, reading)?;
        let others = self.others.iter().map(|other| tuned(lab, other, reading)).collect::<Result<Vec<Algorithm>>>()?;
        let mut controls = Vec::new();
        for (impostor, required) in self.impostors.or_rejected(&algorithm).listed() {
            controls.push((impostor.name(), impostor.in_place_of(&algorithm)?, required));
        }
        controls.extend(others.iter().map(|other| (other.name(), other.into(), Verdict::Refuted)));
        let own = Contender::from(&algorithm);
        let contenders: Vec<&Contender> = [&own].into_iter().chain(controls.iter().map(|control| &control.1)).collect();
        let gaps = lab.repeat("runs", self.runs, |seed: Seed| {
            let instance = lab.any_instance(seed.run() as usize, frames)?;
            let gap =
                |contender: &&Contender| Ok(lab.gap(contender, &instance, reading, seed)? / instance.initial_gap());
            contenders.iter().map(gap).collect::<Result<Vec<f64>>>()
        })?;
        let test = |index: usize| {
            let mean = Estimate::mean(&gaps.iter().map(|run| run[index]).collect::<Vec<_>>());
            let gap = if lab.is_game() { "Nash gap" } else { "gap" };
            Finding::at_most(
                format!("mean relative {gap}, {}, at T = {frames}", reading.measure.phrase()),
                mean,
                self.gap.0,
            )
        };
        let all_tuned = [(&self.algorithm, &algorithm)].into_iter().chain(self.others.iter().zip(&others));
        let winners = all_tuned.filter(|(written, _)| written.search().is_some());
        let winners: Vec<String> = winners.map(|(_, winner)| serde_json::json!(winner).to_string()).collect();
        let about_tuning = format!("Tuning gave {}.", winners.join(" and "));
        evidence.add(if winners.is_empty() { test(0) } else { test(0).note(about_tuning) });
        for (index, (name, _, required)) in controls.iter().enumerate() {
            evidence.control_that(*required, name, test(index + 1));
        }
        Ok(())
    }
}
