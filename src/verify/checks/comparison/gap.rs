//! A method's gap is small after so many frames, where those of others are not.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::digits::number;
use crate::error::{Result, bad};
use crate::experiment::Sample;
use crate::measure::Measure;
use crate::seed::Seed;
use crate::verify::lab::require_a_gain;
use crate::verify::trials::about_failures;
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
    /// The relative gap that a run must end at or under.
    gap: Positive,
    /// At least this share of all runs must do so. It is required. The runs must be at least 16 for a share of 0.5, 37 for 0.75
    /// and 101 for 0.9.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 0.0001, max = 0.9999))]
    share: Option<f64>,
    /// The measure whose gap is judged. Default: the claim's `measure`, or with cells last.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// Other methods, each of which must fall short of that share.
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

    pub fn share(&self) -> Result<f64> {
        self.share.ok_or_else(|| {
bad!(
"share: this key is missing. No number of runs can vouch for a mean gap, so this check says what share of the runs \
ends at or under `gap`; write `share: 0.5` for the median run, or with at least 101 runs `share: 0.9`"
)
})
    }

    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let frames = self.frames.0;
        let reading = Reading { frames, measure: lab.measure(self.of)? };
        let algorithm = tuned(lab, &self.algorithm, reading)?;
        let others = self.others.iter().map(|other| tuned(lab, other, reading)).collect::<Result<Vec<Algorithm>>>()?;
        let mut controls = Vec::new();
        let impostors = if lab.is_game() { self.impostors.among_cells() } else { self.impostors };
        for (impostor, required) in impostors.or_rejected(&algorithm).listed() {
            controls.push((impostor.name(), impostor.in_place_of(&algorithm)?, required));
        }
        controls.extend(others.iter().map(|other| (other.name(), other.into(), Verdict::Refuted)));
        let own = Contender::from(&algorithm);
        let contenders: Vec<&Contender> = [&own].into_iter().chain(controls.iter().map(|control| &control.1)).collect();
        // By run: the gap of uniform, and what came of each contender.
        let runs = lab.repeat("runs", self.runs, |seed: Seed| {
            let instance = lab.any_instance(seed.run() as usize, frames)?;
            require_a_gain(&instance, lab.progress).map_err(|error| error.at(format!("run {}", seed.run())))?;
            let run =
                |contender: &&Contender| lab.gaps_or_failure(contender, &instance, &[frames], reading.measure, seed);
            Ok((instance.initial_gap(), contenders.iter().map(run).collect::<Result<Vec<_>>>()?))
        })?;
        let relative_gaps = |index: usize| runs.iter().map(move |(initial, all)| all[index].last() / initial);
        let share = self.share()?;
        let test = |index: usize| {
            let hits = relative_gaps(index).filter(|&gap| gap <= self.gap.0).count();
            let gap = lab.name_of_gap();
            let name = format!("share of runs with a relative {gap} ≤ {} at T = {frames}", self.gap.0);
            let finding = Finding::at_least(name, Estimate::share(hits, runs.len()), share).of(reading.measure);
            about_failures(runs.iter().map(|(_, all)| &all[index])).into_iter().fold(finding, Finding::note)
        };
        let gaps: Sample = relative_gaps(0).collect();
        let [median, largest] = [0.5, 1.0].map(|level| number(gaps.quantile(level)));
        let own = test(0).note(format!("Its median gap is {median}, and its largest {largest}."));
        let all_tuned = [(&self.algorithm, &algorithm)].into_iter().chain(self.others.iter().zip(&others));
        let winners = all_tuned.filter(|(written, _)| written.search().is_some());
        let winners: Vec<String> = winners.map(|(_, winner)| serde_json::json!(winner).to_string()).collect();
        let about_tuning = format!("Tuning gave {}.", winners.join(" and "));
        evidence.add(if winners.is_empty() { own } else { own.note(about_tuning) });
        for (index, (name, _, required)) in controls.iter().enumerate() {
            let median = number(relative_gaps(index + 1).collect::<Sample>().quantile(0.5));
            evidence.control_that(*required, name, test(index + 1).note(format!("Its median gap is {median}.")));
        }
        Ok(())
    }
}
