//! For δ < r every query is a covariance, and r is the largest such radius.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::ROUNDING;
use crate::algorithm::PackedLearner;
use crate::algorithm::explorer::Team;
use crate::algorithm::spec::Algorithm;
use crate::algorithm::spsa::{Rule, Spsa};
use crate::error::Result;
use crate::experiment::frames::drive;
use crate::linalg::Matrix;
use crate::linalg::hermitian::{eigen, gaussian_hermitian, traceless};
use crate::linalg::sphere::safe_radius;
use crate::seed::{Seed, Stream};
use crate::verify::evidence::{Evidence, Finding};
use crate::verify::lab::{AfterUpdate, Antennas, Frames, Lab, Miss, Runs, probe};
use crate::verify::stats::worst;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AlongRuns {
    algorithm: Algorithm,
    frames: Frames,
    runs: Runs,
    /// The share of the shrinkage that the control lacks. Default: 1.
    #[serde(default)]
    miss: Miss,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AtCorners {
    #[schemars(length(min = 1))]
    antennas: Vec<Antennas>,
    /// Random rank-one points for each antenna count.
    points: Runs,
    /// The share of the shrinkage that the control lacks. Default: 1.
    #[serde(default)]
    miss: Miss,
}

/// How far a matrix is from being Hermitian, positive semidefinite and of unit trace.
fn violation(query: &Matrix) -> Result<f64> {
    Ok(worst([-eigen(query)?.smallest(), (query.trace() - 1.0).norm(), (query - query.adjoint()).norm()]))
}

fn scale_shrinkage(learner: &mut Spsa, share: f64) {
    for shrink in &mut learner.shrink {
        *shrink = *shrink * share;
    }
}

impl AlongRuns {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let instance = lab.instance()?;
        let test = |shrinkage: f64| -> Result<Finding> {
            let run = |seed| {
                let mut probe = probe(&self.algorithm, &instance.network, self.frames.0, seed)?;
                let mut most = 0.0;
                scale_shrinkage(&mut probe.learner, shrinkage);
                let look = |learner: &Spsa| {
                    learner
                        .query()
                        .matrices()
                        .iter()
                        .try_for_each(|query| violation(query).map(|found| most = worst([most, found])))
                };
                drive(&mut probe, &instance, &[self.frames.0], &mut AfterUpdate(look))?;
                Ok(most)
            };
            Ok(Finding::at_most("largest violation along runs", worst(lab.repeat("runs", self.runs, run)?), ROUNDING))
        };
        evidence.add(test(1.0)?);
        evidence.control(&self.miss.name("no shrinkage", "shrinkage"), test(1.0 - self.miss.0)?);
        Ok(())
    }
}

/// The learner's queries at a random rank-one point vv†, in the directions that drain v and a vector across it.
/// The second is the worst while δ < r, and the first beyond.
pub fn corner_queries(
    antennas: usize,
    radius: f64,
    shrinkage: f64,
    stream: &mut Stream,
) -> Result<(Matrix, [Matrix; 2])> {
    let basis = eigen(&gaussian_hermitian(antennas, stream))?;
    let projector = |index: usize| basis.rebuild((0..antennas).map(|mode| f64::from(mode == index)));
    let team = Team::new(vec![antennas], Default::default(), Seed::default());
    let mut learner = Spsa::new(Rule { step: 0.0.into(), radius: radius.into(), callback: false }, &team);
    scale_shrinkage(&mut learner, shrinkage);
    learner.jump_to(&[projector(0).scale(100.0)]);
    learner.ask();
    let queries = [0, 1].map(|index| {
        learner.explorer.directions.set(0, &-traceless(&projector(index)).normalize());
        learner.form_query();
        learner.query().get(0)
    });
    Ok((learner.iterate().get(0), queries))
}

impl AtCorners {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        // For every antenna count and point, the violation in the worse direction.
        let violations = |share: f64, shrinkage: f64| -> Result<Vec<f64>> {
            let at_point = |seed: Seed| {
                let of_size = |&Antennas(size): &Antennas| {
                    let (_, [along, across]) =
                        corner_queries(size, share * safe_radius(size), shrinkage, &mut seed.stream("point", size))?;
                    Ok(violation(&along)?.max(violation(&across)?))
                };
                self.antennas.iter().map(of_size).collect::<Result<Vec<f64>>>()
            };
            Ok(lab.repeat("points", self.points, at_point)?.concat())
        };
        let test = |shrinkage: f64| -> Result<Finding> {
            let all = [violations(0.1, shrinkage)?, violations(1.0 - 1e-9, shrinkage)?].concat();
            Ok(Finding::at_most("largest violation at rank one, δ < r", worst(all), ROUNDING))
        };
        evidence.add(test(1.0)?);
        let least = -worst(violations(1.001, 1.0)?.into_iter().map(|violation| -violation));
        evidence.add(Finding::at_least("least violation at rank one, δ = 1.001 r", least, 1e3 * ROUNDING));
        evidence.control(&self.miss.name("no shrinkage", "shrinkage"), test(1.0 - self.miss.0)?);
        Ok(())
    }
}
