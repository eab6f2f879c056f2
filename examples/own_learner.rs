//! A learner of one's own, tuned, run beside MXL0+ and put to a claim: `cargo run --example own_learner`.

use std::process::ExitCode;

use mxl::{Claim, Complex64, CustomLearner, Experiment, Failure, Matrix, Measure, ScalarLearner, Setup, Verdict};
use rand::{RngExt, SeedableRng};

const MANIFEST: &str = "
runs: 5
frames: 3000
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh}
algorithms:
  - {kind: custom, name: climber, tuning: {search: {options.spread: [0.01, 0.1, 1]}}}
  - {kind: mxl0+, tuning: best}";

const CLAIM: &str = "
statement: Without noise the climber's regret stays bounded, so the gap of its mean rate falls like 1/T.
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
checks:
  - kind: slopes
    series:
      - {algorithm: {kind: custom, name: climber}, of: mean, horizons: [3000, 30000], runs: 128, exponent: -1,
         impostors: {ignores_feedback: refuted}}";

/// Tries a random change of each user's precoder, and keeps it if the rate is the best so far.
struct Climber {
    random: rand_pcg::Pcg64,
    spread: f64,
    best_rate: f64,
    best: Vec<Matrix>,
    trial: Vec<Matrix>,
}

impl Climber {
    fn new(setup: &Setup) -> Result<Self, Failure> {
        let best: Vec<Matrix> = setup.antennas().iter().map(|&size| Matrix::identity(size, size).normalize()).collect();
        let spread = setup.option("spread")?.unwrap_or(0.1);
        Ok(Self { random: SeedableRng::seed_from_u64(setup.seed()), spread, best_rate: 0.0, trial: best.clone(), best })
    }
}

impl ScalarLearner for Climber {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        let mut change = || self.spread * self.random.random_range(-1.0..1.0);
        for (trial, best) in self.trial.iter_mut().zip(&self.best) {
            *trial = best.map(|entry| entry + Complex64::new(change(), change())).normalize();
        }
        Ok(self.trial.iter().map(|precoder| precoder * precoder.adjoint()).collect())
    }

    fn tell(&mut self, rate: f64) -> Result<(), Failure> {
        // The spread settles where one trial in five succeeds.
        if rate > self.best_rate {
            self.best_rate = rate;
            self.best.clone_from(&self.trial);
            self.spread *= 1.2;
        } else {
            self.spread /= 1.2f64.powf(0.25);
        }
        Ok(())
    }
}

fn main() -> mxl::Result<ExitCode> {
    let climber = CustomLearner::new("climber", Climber::new);
    let results = Experiment::from_yaml(MANIFEST)?.learner(climber.clone()).run()?;
    let worst_gap = |label: &str| {
        let runs = results.runs().iter().filter(|run| run.algorithm() == label);
        runs.map(|run| run.relative_gap(Measure::Mean).unwrap_or(f64::INFINITY)).fold(0.0, f64::max)
    };

    let report = Claim::from_yaml(CLAIM)?.learner(climber).check(0)?;
    println!(
        "relative gap of the mean rate, worst run: climber {:.4}, mxl0+ {:.4}; the climber's claim: {} (slope {:.2})",
        worst_gap("climber"),
        worst_gap("mxl0+"),
        report.verdict,
        report.findings[0].measured
    );
    Ok(if report.verdict == Verdict::Holds { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
