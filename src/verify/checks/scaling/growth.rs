//! How the best-tuned gap grows with the users K or the antennas M, against the orders of Corollaries 1 and 2.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::measure::Measure;
use crate::report::{Axis, Style};
use crate::verify::best::{Best, GridSearch, Search, record_winners};
use crate::verify::grid::Untuned;
use crate::verify::{Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Growth {
    algorithm: Untuned,
    /// What grows: the number of `users`, or the `antennas` of each user.
    over: Size,
    /// The sizes to test. Each takes the channel's first users, or each user's first antennas.
    #[schemars(length(min = 2), inner(range(min = 1)))]
    sizes: Vec<usize>,
    /// Every user is scaled to this ‖G_k‖², so that L and λ are the same at all sizes.
    lipschitz: Positive,
    /// The number of frames in each run.
    frames: Frames,
    #[serde(flatten)]
    search: Search,
    /// The measure whose gap is tuned and fitted. Default: the claim's `measure`. The corollaries bound average.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// The least and the greatest slope of the gap against the size, on log-log axes.
    exponent: [f64; 2],
    /// The verdict that each impostor must get in the method's place, each tuned too. Default for each: refuted.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
enum Size {
    Users,
    Antennas,
}

impl Growth {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        require!(self.sizes.is_sorted_by(|a, b| a < b), "sizes: they must rise");
        let reading = Reading { frames: self.frames.0, measure: lab.measure(self.of)? };
        let first =
            self.search.grid.candidates(lab, &self.algorithm, &lab.source()?.tx_antennas)?.swap_remove(0).algorithm;
        let impostors: Vec<_> = self.impostors.or_rejected(&first).listed().collect();

        let mut own: Vec<Best> = Vec::new();
        let mut of_impostors: Vec<Vec<Best>> = vec![Vec::new(); impostors.len()];
        for &size in &self.sizes {
            let members = [match self.over {
                Size::Users => lab.equalized(Some(size), None, self.lipschitz)?,
                Size::Antennas => lab.equalized(None, Some(size), self.lipschitz)?,
            }];
            let candidates = self.search.grid.candidates(lab, &self.algorithm, &members[0].network.tx_antennas())?;
            let mut tuner = GridSearch::new(lab, &self.search, &members, vec![reading]);
            own.extend(tuner.best(&candidates)?);
            for (&(impostor, _), best) in impostors.iter().zip(&mut of_impostors) {
                best.extend(tuner.best_impostor(impostor, &candidates)?);
            }
        }

        let (symbol, axis) = match self.over {
            Size::Users => ("K", "Users K"),
            Size::Antennas => ("M", "Transmit antennas M"),
        };
        let sizes: Vec<f64> = self.sizes.iter().map(|&size| size as f64).collect();
        let gaps = |best: &[Best]| best.iter().map(|best| best.gaps.clone()).collect::<Vec<_>>();
        let test = |best: &[Best]| {
            let [least, most] = self.exponent;
            let name = format!("slope in {symbol} of {}'s best gap", first.name());
            Finding::within(name, Estimate::slope_of_means(&sizes, &gaps(best)), least, most).of(reading.measure)
        };
        evidence.add(test(&own));
        record_winners(evidence, first.name(), sizes.iter().map(|size| format!("{symbol} = {size}")).zip(&own));
        evidence.chart_of_gaps(Axis::new(axis, true), "Best gap", reading.measure);
        evidence.plot_means(first.name(), Style::of_kind(first.kind(), 0), &sizes, &gaps(&own));
        for (index, (&(impostor, required), best)) in impostors.iter().zip(&of_impostors).enumerate() {
            evidence.control_that(required, impostor.name(), test(best));
            evidence.plot_means(impostor.name(), Style::reference(index), &sizes, &gaps(best));
        }
        Ok(())
    }
}
