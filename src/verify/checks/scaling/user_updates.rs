//! Remark 2: counted in user updates, UCD converges in the same order as MXL0+. Each is tuned on its own.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Kind;
use crate::error::{Result, require};
use crate::experiment::tuning::space::Candidate;
use crate::measure::Measure;
use crate::report::{Axis, Style};
use crate::theory::{Bounds, NetworkConstants};
use crate::verify::best::{Best, GridSearch, Search, record_winners};
use crate::verify::checks::premises::{policy_of, require_exact_rates};
use crate::verify::grid::Untuned;
use crate::verify::{Estimate, Evidence, Finding, Frames, Impostors, Lab, Positive, Reading, StaticInstance};

const TOGETHER: Kind = Kind::Mxl0Plus;
const IN_TURN: Kind = Kind::UcdMxl0Plus;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct UserUpdates {
    /// The counts K of users to test. Each count takes the channel's first K users.
    #[schemars(length(min = 1), inner(range(min = 2)))]
    users: Vec<usize>,
    /// Every user is scaled to this ‖G_k‖².
    lipschitz: Positive,
    /// UCD gets this many frames, and MXL0+ a K-th of them.
    updates: Frames,
    #[serde(flatten)]
    pub search: Search,
    /// The measure whose gap is tuned and compared. Default: the claim's `measure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    of: Option<Measure>,
    /// The least and the greatest ratio of UCD's gap to that of MXL0+, at every K.
    ratio: [f64; 2],
    /// Tune only among the settings whose γ/δ meets (Ha).
    #[serde(default)]
    within_hypotheses: bool,
    /// The verdict that each impostor must get in UCD's place, at the last count. Default for each: refuted.
    #[serde(default, skip_serializing_if = "Impostors::is_empty")]
    impostors: Impostors,
}

impl UserUpdates {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let measure = lab.measure(self.of)?;
        let mut together: Vec<Best> = Vec::new();
        let mut in_turn: Vec<Best> = Vec::new();
        for (index, &users) in self.users.iter().enumerate() {
            require!(self.updates.0 >= users as u64, "updates: {users} users need at least as many");
            let members = [lab.equalized(Some(users), None, self.lipschitz)?];
            let tuner = |frames: u64| GridSearch::new(lab, &self.search, &members, vec![Reading { frames, measure }]);
            let candidates = self.candidates(lab, TOGETHER, &members[0])?;
            together.extend(tuner(self.updates.0 / users as u64).best(&candidates)?);
            let candidates = self.candidates(lab, IN_TURN, &members[0])?;
            let mut tuner = tuner(self.updates.0);
            in_turn.extend(tuner.best(&candidates)?);

            let test = |best: &Best| {
                let [least, most] = self.ratio;
                let name = format!("median gap of UCD over MXL0+ after as many updates, K = {users}");
                Finding::within(name, Estimate::ratio(&best.gaps, &together[index].gaps), least, most).of(measure)
            };
            evidence.add(test(&in_turn[index]));
            if index + 1 == self.users.len() {
                let impostors = self.impostors.or_rejected(&candidates[0].algorithm);
                for (impostor, required) in impostors.listed() {
                    let finding = test(&tuner.best_impostor(impostor, &candidates)?[0]);
                    evidence.control_that(required, impostor.name(), finding);
                }
            }
        }

        let counts: Vec<f64> = self.users.iter().map(|&users| users as f64).collect();
        evidence.chart_of_gaps(Axis::new("Users K", true), "Best gap", measure);
        for (kind, best) in [(TOGETHER, together), (IN_TURN, in_turn)] {
            record_winners(evidence, kind.name(), counts.iter().map(|count| format!("K = {count}")).zip(&best));
            let gaps: Vec<Vec<f64>> = best.into_iter().map(|best| best.gaps).collect();
            evidence.plot_means(kind.name(), Style::of_kind(kind, 0), &counts, &gaps);
        }
        Ok(())
    }

    fn candidates(&self, lab: &Lab, kind: Kind, instance: &StaticInstance) -> Result<Vec<Candidate>> {
        let mut candidates =
            self.search.grid.candidates(lab, &Untuned::of_kind(kind), &instance.network.tx_antennas())?;
        if self.within_hypotheses {
            candidates.iter().try_for_each(|candidate| require_exact_rates(&candidate.algorithm))?;
            let limit = Bounds::corrected(NetworkConstants::of(&instance.network)?).ratio_limit();
            candidates
                .retain(|candidate| policy_of(&candidate.algorithm, 1).is_some_and(|policy| policy.ratio() < limit));
        }
        Ok(candidates)
    }
}
