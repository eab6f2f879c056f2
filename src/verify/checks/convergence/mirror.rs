//! The mirror map's inequalities (Lemmas A.1 and A.2), and the descent inequality of Lemma C.1(i) along runs.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::Algorithm;
use crate::algorithm::{Kind, Mxl0};
use crate::error::{Result, require};
use crate::linalg::hermitian::nuclear_norm;
use crate::linalg::sphere::direction;
use crate::linalg::{Exponential, Layout, Matrix, Profile, eigen, inner, spectral_norm, traceless};
use crate::problem::Problem;
use crate::seed::{Stream, uniform};
use crate::theory::mirror::{conjugate, coupling, entropy};
use crate::theory::{Bounds, NetworkConstants};
use crate::verify::checks::ROUNDING;
use crate::verify::checks::martingale::increments::Increments;
use crate::verify::{
    Antennas, Contender, Evidence, Finding, Fraction, Frames, Lab, Runs, StaticInstance, Watcher, worst,
};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Lemmas {
    /// The counts of transmit antennas to test.
    #[schemars(length(min = 1))]
    antennas: Vec<Antennas>,
    /// The number of random pairs of score matrices for each antenna count.
    pairs: Runs,
    /// The control's map is Λ((1 + miss) Y). Default: 1.
    #[serde(default)]
    miss: Fraction,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Descent {
    /// An `mxl0` or `mxl0+`. The inequality holds for any estimate, and so for any observation.
    algorithm: Algorithm,
    /// The number of frames in each run.
    frames: Frames,
    runs: Runs,
    /// The share of the quadratic term that the control lacks. Default: 1.
    #[serde(default)]
    miss: Fraction,
}

/// Each is a left side over a right side, which the lemmas hold to at most 1.
const INEQUALITIES: [&str; 4] = [
    "A.1(i), strong convexity of h",
    "A.1(iv), Λ is 1-Lipschitz",
    "A.2(a), smoothness of the coupling",
    "A.2(b), coupling above half the squared distance",
];
const IDENTITIES: [&str; 3] =
    ["A.1(ii), ∇h* = Λ by finite differences", "A.1(iii), Y from log Λ(Y)", "A.2(c), F(Λ(Y), Y) = 0"];

/// The production kernel, on scores multiplied by `sharpness`.
fn mirror(scores: &Matrix, sharpness: f64) -> Matrix {
    let layout = Layout::new(&[scores.nrows()]);
    let mut out = Profile::zeros(&layout);
    Exponential::new(&layout).apply(&Profile::from_matrices(&layout, &[scores.scale(sharpness)]), &mut out);
    out.get(0)
}

/// The inequalities, then the errors of the identities, at one random pair.
fn sample(antennas: usize, sharpness: f64, stream: &mut Stream) -> Result<[f64; 7]> {
    let mut draw = || {
        let size = 10f64.powf(2.0 * uniform(stream) - 1.5);
        direction(antennas, stream).scale(size)
    };
    let y = draw();
    let change = draw();
    let third = draw();
    let moved = &y + &change;
    let reach = spectral_norm(&change)?;
    let q = mirror(&y, sharpness);
    let q_moved = mirror(&moved, sharpness);
    let other = mirror(&third, 1.0);
    let distance = nuclear_norm(&(&q_moved - &q))?;
    let logarithm = eigen(&q)?.map(f64::ln);
    let slope = (conjugate(&(&y + change.scale(1e-5)))? - conjugate(&(&y - change.scale(1e-5)))?) / 2e-5;
    Ok([
        distance * distance / 2.0 / (entropy(&q_moved)? - entropy(&q)? - inner(&logarithm, &(&q_moved - &q))),
        distance / reach,
        (coupling(&other, &moved)? - coupling(&other, &y)? - inner(&change, &(&q - &other))) / (reach * reach / 2.0),
        nuclear_norm(&(&other - &q))?.powi(2) / 2.0 / coupling(&other, &y)?,
        (slope - inner(&q, &change)).abs(),
        (traceless(&logarithm) - &y).norm(),
        coupling(&q, &y)?.abs(),
    ])
}

impl Lemmas {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        let test = |sharpness: f64| -> Result<Vec<Finding>> {
            let each_size = |seed: crate::seed::Seed| {
                self.antennas.iter().map(|size| sample(size.0, sharpness, &mut seed.stream("pair", size.0))).collect()
            };
            let samples: Vec<Vec<[f64; 7]>> = lab.repeat("pairs", self.pairs, each_size)?;
            let largest = |index: usize| worst(samples.iter().flatten().map(|sample| sample[index]));
            // The inequalities are tight, so the largest ratio must come close to 1 as well.
            let inequalities =
                (0..4).map(|index| Finding::within(INEQUALITIES[index], largest(index), 0.99, 1.0 + 1e-6));
            Ok(inequalities
                .chain((0..3).map(|index| Finding::at_most(IDENTITIES[index], largest(4 + index), 1e-8)))
                .collect())
        };
        evidence.findings.extend(test(1.0)?);
        // The first is about h alone, which a wrong map does not touch.
        let sharpness = 1.0 + self.miss.0;
        for finding in test(sharpness)?.into_iter().skip(1) {
            evidence.control(&format!("Λ({sharpness}Y) for Λ(Y)"), finding);
        }
        Ok(())
    }
}

struct Ledger<'a> {
    instance: &'a StaticInstance,
    bounds: Bounds,
    problem: Box<dyn Problem>,
    increments: Increments<'a>,
    /// The Lyapunov function, the gap and Q_t − Q*, before the update.
    before: (f64, f64, Vec<Matrix>),
    /// The largest excess of left over right side, per unit of γ: of the lemma, of the sharper step in its proof, and
    /// of that with too small a quadratic term.
    excess: [f64; 3],
    miss: Fraction,
}

impl Ledger<'_> {
    fn lyapunov(&self, learner: &Mxl0) -> Result<f64> {
        self.instance
            .optimum
            .covariances
            .iter()
            .zip(learner.scores.matrices())
            .map(|(best, scores)| coupling(best, &scores))
            .sum()
    }
}

impl Watcher for Ledger<'_> {
    fn transmitted(&mut self, learner: &Mxl0, _: f64) -> Result<()> {
        let iterate = &learner.covariances.iterate;
        let distances =
            iterate.matrices().iter().zip(&self.instance.optimum.covariances).map(|(q, best)| q - best).collect();
        self.before =
            (self.lyapunov(learner)?, self.instance.optimum.rate - self.problem.evaluate(iterate)?.rate, distances);
        self.increments.before_update(learner)
    }

    fn updated(&mut self, learner: &Mxl0) -> Result<()> {
        let (before, gap, distances) = &self.before;
        let change = (self.lyapunov(learner)? - before) / learner.step;
        let mut linear = 0.0;
        let mut quadratic = 0.0;
        for (user, distance) in distances.iter().enumerate() {
            linear += inner(&learner.estimate(user), distance);
            quadratic += learner.step / 2.0 * spectral_norm(&learner.estimate(user))?.powi(2);
        }
        let lemma = -gap + self.increments.after_update(learner) + self.bounds.bias_cost(learner.radius) + quadratic;
        for (excess, right) in
            self.excess.iter_mut().zip([lemma, linear + quadratic, linear + (1.0 - self.miss.0) * quadratic])
        {
            *excess = worst([*excess, change - right]);
        }
        Ok(())
    }
}

impl Descent {
    pub fn run(&self, lab: &Lab, evidence: &mut Evidence) -> Result<()> {
        require!(matches!(self.algorithm.kind(), Kind::Mxl0 | Kind::Mxl0Plus), "Lemma C.1 is for mxl0 and mxl0+");
        let instance = lab.instance()?;
        let bounds = Bounds::corrected(NetworkConstants::of(&instance.network)?);
        let runs = lab.repeat("runs", self.runs, |seed| {
            let problem = instance.network.problem();
            let increments = Increments::new(&instance, seed);
            let mut ledger = Ledger {
                instance: &instance,
                bounds,
                problem,
                increments,
                before: Default::default(),
                excess: [f64::NEG_INFINITY; 3],
                miss: self.miss,
            };
            lab.watch(&Contender::from(&self.algorithm), &instance, self.frames.0, seed, &mut ledger)?;
            Ok(ledger.excess)
        })?;
        let finding = |name: &str, index: usize| {
            Finding::at_most(name, worst(runs.iter().map(|excess| excess[index])), 1e3 * ROUNDING)
        };
        evidence.add(finding("largest excess in Lemma C.1(i)", 0));
        evidence.add(finding("largest excess in the sharper step of its proof", 1));
        evidence.control(&self.miss.name("no quadratic term", "quadratic term"), finding("largest excess", 2));
        Ok(())
    }
}
