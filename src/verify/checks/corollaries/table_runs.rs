//! Runs with the tuning of Table II or III: against their corollary's promise, and against the best tuning.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::{TableEdition, TableRow, Tuning};
use crate::error::{Result, bad};
use crate::experiment::tuning::tables::look_up;
use crate::measure::Measure;
use crate::verify::best::{GridSearch, Search, record_winners};
use crate::verify::checks::premises::require_exact_rates;
use crate::verify::grid::Untuned;
use crate::verify::{Contender, Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading, checked};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct TableRuns {
    /// {kind: mxl0+} for Table II, or {kind: ucd-mxl0+} for Table III.
    algorithm: Untuned,
    /// The length of the runs. The promised gap must then be below the initial gap, or no method could break it.
    frames: Frames,
    #[serde(flatten)]
    pub search: Search,
    /// The table's gap is at least this many times the best tuning's, by the measures average and mean.
    factor: Positive,
    /// What the test of the promise must say of other learners on the table's schedules.
    impostors: Impostors,
}

impl TableRuns {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let members = [lab.instance()?];
        let network = &members[0].network;
        let frames = self.frames.0;
        let candidates = self.search.grid.candidates(lab, &self.algorithm, &network.tx_antennas())?;
        candidates.iter().try_for_each(|candidate| require_exact_rates(&candidate.algorithm))?;
        let readings = [Measure::Average, Measure::Mean].map(|measure| Reading { frames, measure });
        let mut tuner = GridSearch::new(lab, &self.search, &members, readings.to_vec());
        let best = tuner.best(&candidates)?;

        for (name, edition) in [("printed", TableEdition::Printed), ("corrected", TableEdition::Corrected)] {
            let row = TableRow::in_expectation(edition);
            let mut algorithm = candidates[0].algorithm.clone();
            let config =
                algorithm.keys.mxl0_mut().ok_or_else(|| bad!("algorithm: the tables are for mxl0+ and ucd-mxl0+"))?;
            config.step = None;
            config.radius = None;
            config.tuning = Some(Tuning::Table(row));
            let (_, promise) = look_up(&algorithm, row, network)?;
            let algorithm = checked(&algorithm, &members[0], frames)?;
            let own = Contender::from(&*algorithm);

            let keeps_promise = |contender: &Contender| -> Result<Finding> {
                let gap = members[0].mean_gap(contender, &tuner.fresh_gaps(contender, Reading::ergodic(frames))?);
                let title = format!("{name}: mean gap against the promise");
                Ok(Finding::under(title, gap, promise / (frames as f64).sqrt()).of(Measure::Average))
            };
            evidence.add(keeps_promise(&own)?);
            for (impostor, required) in self.impostors.listed() {
                evidence.control_that(required, impostor.name(), keeps_promise(&impostor.in_place_of(&algorithm)?)?);
            }
            for best in &best {
                let ratio = Estimate::ratio(&tuner.fresh_gaps(&own, best.reading)?, &best.gaps);
                let name = format!("{name}: median gap over the best tuning's");
                evidence.add(Finding::at_least(name, ratio, self.factor.0).of(best.reading.measure));
            }
        }
        let winners = best.iter().map(|best| (format!("`{}`", best.reading.measure.name()), best));
        record_winners(evidence, candidates[0].algorithm.name(), winners);
        Ok(())
    }
}
