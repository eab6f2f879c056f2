//! The tuning of Corollaries 1 and 2 against the bound that it is to minimise. No run is needed.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::Result;
use crate::theory::tuning::{Case, GapBound, printed_row};
use crate::theory::{Bounds, NetworkConstants, StepAndRadius};
use crate::verify::checks::ROUNDING;
use crate::verify::{Antennas, Evidence, Finding, Fraction, Lab, Positive, worst};

/// Every combination of these constants.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct LemmaTuning {
    /// The counts K of users to test.
    #[schemars(length(min = 1, max = 20), inner(range(min = 2, max = 10_000)))]
    users: Vec<usize>,
    /// The counts M of transmit antennas to test.
    #[schemars(length(min = 1, max = 20))]
    antennas: Vec<Antennas>,
    /// The values to test of L, the bound on the gradient.
    #[schemars(length(min = 1, max = 20))]
    lipschitz: Vec<Positive>,
    /// The values to test of λ, the bound on how fast the gradient changes.
    #[schemars(length(min = 1, max = 20))]
    smoothness: Vec<Positive>,
    /// The share of the lemma's γ that the control lacks. Default: the control is Table II as printed.
    #[serde(skip_serializing_if = "Option::is_none")]
    miss: Option<Fraction>,
}

pub const CASES: [(&str, Case); 4] = [
    ("Corollary 1(a)", Case { coordinate: false, risk: None }),
    ("Corollary 1(b)", Case { coordinate: false, risk: Some(0.05) }),
    ("Corollary 2(a)", Case { coordinate: true, risk: None }),
    ("Corollary 2(b)", Case { coordinate: true, risk: Some(0.05) }),
];

impl LemmaTuning {
    fn problems(&self) -> Vec<NetworkConstants> {
        let mut problems = Vec::new();
        for (&users, antennas) in
            self.users.iter().flat_map(|users| self.antennas.iter().map(move |antennas| (users, antennas)))
        {
            for (lipschitz, smoothness) in
                self.lipschitz.iter().flat_map(|l| self.smoothness.iter().map(move |lambda| (l.0, lambda.0)))
            {
                problems.push(NetworkConstants {
                    users: users as f64,
                    antennas: antennas.0 as f64,
                    lipschitz,
                    smoothness,
                });
            }
        }
        problems
    }

    pub fn run(&self, _: &Lab, evidence: &mut Evidence) -> Result<()> {
        let problems = self.problems();
        let worst_of = |case: Case, ratio: &dyn Fn(&NetworkConstants, &GapBound) -> f64| {
            worst(
                problems.iter().map(|constants| ratio(constants, &GapBound::new(&Bounds::corrected(*constants), case))),
            )
        };
        let near_best = |name: &str, case: Case, tuning: &dyn Fn(&NetworkConstants, &GapBound) -> StepAndRadius| {
            let ratio = worst_of(case, &|constants, objective| {
                objective.at(tuning(constants, objective)) / objective.minimum()
            });
            let title = format!("{name}: bound at the tuning over its minimum, at worst");
            Finding::within(title, ratio, 1.0, worst_of(case, &|_, objective| objective.worst_factor()))
        };
        for (name, case) in CASES {
            evidence.add(near_best(name, case, &|_, objective| objective.lemma().0));
        }
        let error = |_: &NetworkConstants, objective: &GapBound| {
            (objective.at(objective.lemma().0) / objective.lemma().1 - 1.0).abs()
        };
        let measured = worst(CASES.map(|(_, case)| worst_of(case, &error)));
        evidence.add(Finding::at_most("relative error of Lemma D.2's value", measured, 1e3 * ROUNDING));
        let (name, case) = CASES[0];
        let Some(miss) = self.miss else {
            evidence
                .control("Table II as printed", near_best(name, case, &|constants, _| printed_row(constants, case).0));
            return Ok(());
        };
        let timid = |_: &NetworkConstants, objective: &GapBound| {
            let (lemma, _) = objective.lemma();
            StepAndRadius { step: (1.0 - miss.0) * lemma.step, ..lemma }
        };
        evidence.control(&miss.name("no step", "γ"), near_best(name, case, &timid));
        Ok(())
    }
}
