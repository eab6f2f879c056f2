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
use super::stats::require_enough_runs;

use crate::error::Result;
use crate::experiment::tuning::tuner::tuning_runs;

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
    /// Every covariance that a method transmits in its runs is feasible.
    FeasibleRuns(estimates::feasibility::AlongRuns),
    /// The paper's perturbed covariances stay feasible in the worst case, for radii up to the limit r and no further.
    FeasibleCorners(estimates::feasibility::AtCorners),
    /// The bias of the gradient estimates of MXL0 and MXL0+ shrinks in proportion to the radius δ (Lemma B.1).
    Bias(estimates::bias::Bias),
    /// As the radius δ shrinks, the gradient estimate of MXL0 grows like 1/δ, and that of MXL0+ stays bounded (Lemma D.1).
    Norm(estimates::norm::Norm),
    /// Under the given schedules, the gap falls with a claimed slope as the runs get longer.
    Slopes(convergence::slopes::Slopes),
    /// With each method tuned for each length of run, the gap falls with a claimed slope as the runs get longer.
    Regret(convergence::regret::Regret),
    /// The random part of each step has mean zero and is bounded (Lemma C.1), and large gaps are as rare as Theorems 2, 4
    /// and 5 say.
    Azuma(martingale::azuma::Azuma),
    /// The mean gap is under the bound of Theorem 2, 4 or 5, whose constants are A, B and B_π.
    ExpectedGap(convergence::expected_gap::ExpectedGap),
    /// The step and the radius of Lemma D.2 nearly minimise the theorem's bound.
    Tuning(corollaries::lemma::LemmaTuning),
    /// What users transmit approaches the optimum in every run (Theorems 1 and 3).
    LastIterate(convergence::last_iterate::LastIterate),
    /// The map from scores to covariances meets the inequalities of Lemmas A.1 and A.2.
    MirrorMap(convergence::mirror::Lemmas),
    /// The inequality of Lemma C.1(i) holds in every frame of a run.
    Descent(convergence::mirror::Descent),
    /// When one of K users updates in each frame (UCD), the gap is K times that of MXL0+ on the same schedules.
    CoordinateCost(scaling::asynchrony::CoordinateCost),
    /// The gap does not grow with the number N of receive antennas.
    ReceiveAntennas(scaling::asynchrony::ReceiveAntennas),
    /// The tails of Lemma C.1's sum and of the gap are no heavier than Gaussian tails. This is a measurement, not a
    /// theorem.
    Tails(martingale::tails::Tails),
    /// The random parts of the steps, each scaled by a bound on its deviation, meet Freedman's inequality.
    Freedman(martingale::freedman::Freedman),
    /// The gradient estimate of MXL0+ stays bounded while the radius decays.
    DecayingNorm(estimates::decaying_norm::DecayingNorm),
    /// The best-tuned gap grows with a claimed slope as users or transmit antennas are added.
    Growth(scaling::growth::Growth),
    /// For the same number of user updates, tuned UCD (one user a frame) does as well as tuned MXL0+.
    UserUpdates(scaling::user_updates::UserUpdates),
    /// Runs with the steps of the paper's Table II or III keep their promise, and are far behind the best tuning.
    TableRuns(corollaries::table_runs::TableRuns),
    /// No user gains by leaving the optimum alone, and users who see only their own rates reach that optimum.
    Game(convergence::game::Game),
    /// In most runs, one method has a smaller gap than the best of several rivals.
    Advantage(comparison::advantage::Advantage),
    /// In a given share of its runs, one method's gap is small after so many frames, while the gaps of other methods are not.
    Gap(comparison::gap::Gap),
    /// One turn of `iwf0` measures the user's effective channel exactly.
    Probing(estimates::effective_channel::Probing),
    /// A statement of the paper is tested as it is printed, on its counterexample.
    Printed(printed::Printed),
}

/// The draws of its channel that a check runs on.
#[derive(Clone, Copy)]
pub enum ChannelUse {
    First,
    /// One for each of so many runs.
    EachRun(usize),
    /// It looks through them for those that suit it.
    Chosen,
}

impl Check {
    pub fn channel_use(&self) -> ChannelUse {
        match self {
            Self::Gap(check) => ChannelUse::EachRun(check.runs.0),
            Self::Advantage(check) => ChannelUse::EachRun(check.runs.0),
            Self::Probing(check) => ChannelUse::EachRun(check.runs.0),
            Self::ReceiveAntennas(check) => ChannelUse::EachRun(check.runs.0),
            Self::Slopes(check) if check.draws.is_some() => ChannelUse::Chosen,
            Self::Regret(check) if check.draws.is_some() => ChannelUse::Chosen,
            _ => ChannelUse::First,
        }
    }

    /// Refuses runs that are too few for its exact intervals.
    pub fn check_runs(&self) -> Result<()> {
        let runs_of_a_median = match self {
            Self::Gap(check) => return require_enough_runs(check.runs.0, check.share()?),
            Self::Advantage(check) => check.runs,
            Self::Bias(check) => check.runs,
            Self::CoordinateCost(check) => check.runs,
            Self::DecayingNorm(check) => check.runs,
            Self::Game(check) => check.runs,
            Self::LastIterate(check) => check.runs,
            Self::Norm(check) => check.runs,
            Self::ReceiveAntennas(check) => check.runs,
            Self::TableRuns(check) => check.search.runs,
            Self::UserUpdates(check) => check.search.runs,
            _ => return Ok(()),
        };
        require_enough_runs(runs_of_a_median.0, 0.5)
    }

    /// The most runs on which it may tune a method or choose a rival. None if it does neither on draws of their own.
    pub fn tuning_runs(&self) -> Option<usize> {
        let (algorithms, choosing_runs) = match self {
            Self::Gap(check) => (check.algorithms(), None),
            Self::Advantage(check) => (check.algorithms(), (check.rivals.len() > 1).then_some(check.runs.0)),
            _ => return None,
        };
        let searches = algorithms.into_iter().filter_map(|algorithm| algorithm.search());
        searches.map(|config| tuning_runs(&config)).chain(choosing_runs).max()
    }
}
