//! For δ < r every query is a covariance, and r is the largest such radius.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::faults::shrinkage;
use crate::algorithm::paper::mxl0::SafetyNet;
use crate::algorithm::{Algorithm, Method, Rule};
use crate::error::Result;
use crate::experiment::Observer;
use crate::linalg::blocks::{mean_trace, split};
use crate::linalg::covariance::SLACK;
use crate::linalg::{
    ActiveUsers, Blocks, Exponential, Layout, Matrix, PowerLimit, Profile, eigen, gaussian_hermitian, safe_radius,
    traceless,
};
use crate::seed::{Seed, Stream};
use crate::verify::checks::ROUNDING;
use crate::verify::{Antennas, Contender, Evidence, Fault, Finding, Fraction, Frames, Lab, Runs, checked, worst};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AlongRuns {
    /// The method under test, written as in a manifest.
    algorithm: Algorithm,
    /// The number of frames in each run.
    frames: Frames,
    runs: Runs,
    /// The control leaves out this share of the pull towards uniform. For a method with no such pull, the control transmits
    /// this share too much power. Default: 1.
    #[serde(default)]
    miss: Fraction,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct AtCorners {
    /// The counts of transmit antennas to test.
    #[schemars(length(min = 1))]
    antennas: Vec<Antennas>,
    /// The number of random rank-one covariances for each antenna count.
    points: Runs,
    /// The control leaves out this share of the pull towards uniform. Default: 1.
    #[serde(default)]
    miss: Fraction,
}

/// How far a user's covariances are from being Hermitian and positive semidefinite, with a mean trace from `least_power` to 1.
fn violation(query: &Matrix, least_power: f64) -> Result<f64> {
    let power = mean_trace(query);
    let mut violations = vec![(power - power.clamp(least_power, 1.0)).abs()];
    for own in split(query) {
        violations.extend([-eigen(&own)?.smallest(), (&*own - own.adjoint()).norm()]);
    }
    Ok(worst(violations))
}

/// The largest violation of any transmission.
struct Inspector {
    /// A factor on what is transmitted, for the control of a method without shrinkage.
    power: f64,
    /// The paper's learners use all their power, unless the objective lets them save it.
    is_saturated: bool,
    limit: PowerLimit,
    largest: f64,
}

impl Observer for Inspector {
    fn transmitted(&mut self, method: &dyn Method, _: f64) -> Result<()> {
        for query in method.transmission().matrices() {
            let least_power = if self.is_saturated { 1.0 } else { 0.0 };
            let query = query.scale(self.power);
            self.largest = worst([self.largest, violation(&query, least_power)?, self.limit.excess(&query)]);
        }
        Ok(())
    }
}

impl AlongRuns {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let frames = self.frames.0;
        let instance = lab.first_of_any(frames)?;
        let is_saturated = self.algorithm.mxl0().is_some() && !lab.problem.blocks().saves_power;
        let allowed = if self.algorithm.custom_name().is_some() { SLACK } else { ROUNDING };
        let test = |contender: &Contender, power: f64| {
            let violations = lab.repeat("runs", self.runs, |seed| {
                let mut inspector = Inspector { power, is_saturated, limit: lab.problem.power_limit, largest: 0.0 };
                lab.watched_trace(contender, &instance, &[frames], seed, &mut inspector)?;
                Ok(inspector.largest)
            });
            violations.map(|violations| Finding::at_most("largest violation along runs", worst(violations), allowed))
        };
        let own = Contender::from(&self.algorithm);
        evidence.add(test(&own, 1.0)?);
        let rule = checked(&self.algorithm, &instance, frames)?.mxl0().and_then(|config| config.rule(frames));
        match rule.filter(|_| lab.problem.power_limit.is_total()) {
            Some(Rule { radius, .. }) => {
                let short = Contender::with_fault(&self.algorithm, Fault::ShortShrinkage { radius, lack: self.miss.0 });
                evidence.control(&self.miss.name("no shrinkage", "shrinkage"), test(&short, 1.0)?);
            }
            None => evidence.control(&format!("power times {}", 1.0 + self.miss.0), test(&own, 1.0 + self.miss.0)?),
        }
        Ok(())
    }
}

/// The learner's queries at a random rank-one point vv†, in the directions that drain v and a vector across it.
/// The second is the worst while δ < r, and the first beyond. They lack this share of their shrinkage.
pub fn corner_queries(antennas: usize, radius: f64, lack: f64, stream: &mut Stream) -> Result<(Matrix, [Matrix; 2])> {
    let basis = eigen(&gaussian_hermitian(antennas, stream))?;
    let projector = |index: usize| basis.rebuild((0..antennas).map(|mode| f64::from(mode == index)));
    let layout = Layout::new(&[antennas]);
    let packed = |matrix: Matrix| Profile::from_matrices(&layout, &[matrix]);
    let mut point = Profile::zeros(&layout);
    Exponential::new(&layout).apply(&packed(projector(0).scale(100.0)), &mut point);
    let queries = [0, 1].map(|index| {
        let direction = packed(-traceless(&projector(index)).normalize());
        let mut query = Profile::zeros(&layout);
        SafetyNet::new(&layout).form_query(&ActiveUsers::all(&layout), &point, &direction, &radius.into(), &mut query);
        query.get(0) - shrinkage(&point.get(0), Blocks::ONE, radius).scale(lack)
    });
    Ok((point.get(0), queries))
}

impl AtCorners {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        // For every antenna count and point, the violation in the worse direction.
        let violations = |share: f64, lack: f64| -> Result<Vec<f64>> {
            let at_point = |seed: Seed| {
                let of_size = |&Antennas(size): &Antennas| {
                    let (_, [along, across]) =
                        corner_queries(size, share * safe_radius(size), lack, &mut seed.stream("point", size))?;
                    Ok(violation(&along, 1.0)?.max(violation(&across, 1.0)?))
                };
                self.antennas.iter().map(of_size).collect::<Result<Vec<f64>>>()
            };
            Ok(lab.repeat("points", self.points, at_point)?.concat())
        };
        let test = |lack: f64| -> Result<Finding> {
            let all = [violations(0.1, lack)?, violations(1.0 - 1e-9, lack)?].concat();
            Ok(Finding::at_most("largest violation at rank one, δ < r", worst(all), ROUNDING))
        };
        evidence.add(test(0.0)?);
        let least = -worst(violations(1.001, 0.0)?.into_iter().map(|violation| -violation));
        evidence.add(Finding::at_least("least violation at rank one, δ = 1.001 r", least, 1e3 * ROUNDING));
        evidence.control(&self.miss.name("no shrinkage", "shrinkage"), test(self.miss.0)?);
        Ok(())
    }
}
