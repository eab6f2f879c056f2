//! The kinds of check, in a folder for each topic.

mod comparison;
mod convergence;
mod corollaries;
mod estimates;
mod guarantee;
mod martingale;
pub(super) mod premises;
mod printed;
mod scaling;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::evidence::Evidence;
use super::lab::Lab;
use crate::error::Result;

/// Room for rounding in a statement that is exact.
const ROUNDING: f64 = 1e-12;

macro_rules! checks {
    ($($(#[$doc:meta])* $variant:ident($check:ty),)*) => {
        #[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
        #[serde(tag = "kind", rename_all = "kebab-case")]
        pub enum Check {
            $($(#[$doc])* $variant($check),)*
        }

        impl Check {
            pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
                match self {
                    $(Self::$variant(check) => check.run(lab, evidence),)*
                }
            }
        }
    };
}

checks! {
    /// Queries are covariances along real runs.
    FeasibleRuns(estimates::feasibility::AlongRuns),
    /// They are at the worst points and directions too, up to δ = r and no further.
    FeasibleCorners(estimates::feasibility::AtCorners),
    /// The estimators' bias is O(δ).
    Bias(estimates::bias::Bias),
    /// SPSA's norm grows like 1/δ, and SPSA+'s does not.
    Norm(estimates::norm::Norm),
    /// The slope of the gap against the horizon, under given schedules.
    Slopes(convergence::slopes::Slopes),
    /// The same with each method at its best for each horizon.
    Regret(convergence::regret::Regret),
    /// Lemma C.1's martingale, and the tails of Theorems 2, 4 and 5.
    Azuma(martingale::azuma::Azuma),
    /// The bounds A, B and B_π.
    ExpectedGap(convergence::expected_gap::ExpectedGap),
    /// Lemma D.2's tuning against the minimiser of the bound.
    Tuning(corollaries::lemma::LemmaTuning),
    /// Theorems 1 and 3.
    LastIterate(convergence::last_iterate::LastIterate),
    /// Lemmas A.1 and A.2.
    MirrorMap(convergence::mirror::Lemmas),
    /// Lemma C.1(i) along runs.
    Descent(convergence::mirror::Descent),
    /// UCD needs K times the frames.
    CoordinateCost(scaling::asynchrony::CoordinateCost),
    /// The gap does not grow with N.
    ReceiveAntennas(scaling::asynchrony::ReceiveAntennas),
    /// The tails of Lemma C.1's sum and of the gap are no heavier than Gaussian ones. It is a measurement, not a theorem.
    Tails(martingale::tails::Tails),
    /// Freedman's inequality for Lemma C.1's increments, each scaled by a bound on its deviation.
    Freedman(martingale::freedman::Freedman),
    /// SPSA+'s norm stays bounded while the radius decays.
    DecayingNorm(estimates::decaying_norm::DecayingNorm),
    /// How the best-tuned gap grows with K or M.
    Growth(scaling::growth::Growth),
    /// Counted in user updates, tuned UCD does as well as tuned MXL0+.
    UserUpdates(scaling::user_updates::UserUpdates),
    /// Runs with the tuning of Table II or III, against their promise and against the best tuning.
    TableRuns(corollaries::table_runs::TableRuns),
    /// The optimum is a Nash equilibrium, which individual feedback reaches.
    Game(convergence::game::Game),
    /// One method beats the best of several rivals.
    Advantage(comparison::advantage::Advantage),
    /// One method's gap is small after so many frames, where those of others are not.
    Gap(comparison::gap::Gap),
    /// A turn of iwf0 gives the effective channel exactly.
    Probing(estimates::effective_channel::Probing),
    /// A statement as it is printed, against its counterexample.
    Printed(printed::Printed),
}
