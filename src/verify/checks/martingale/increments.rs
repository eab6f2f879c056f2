//! The martingale differences of Lemma C.1, X_t = γ_t Σ_k ⟨V_k − E[V_k | past], Q_k − Q*_k⟩, as a learner makes them.
//!
//! By Stokes' theorem, E[V_k | past] is the mean gradient over user k's query ball. The exact gradient at one uniform
//! point of that ball stands in for it: that owes nothing to the estimator under test, and leaves the mean of X_t at 0.

use crate::algorithm::Mxl0;
use crate::error::Result;
use crate::linalg::{Matrix, inner};
use crate::problem::Problem;
use crate::seed::{Seed, Stream, uniform};
use crate::verify::StaticInstance;

pub struct Increments<'a> {
    instance: &'a StaticInstance,
    problem: Box<dyn Problem>,
    stream: Stream,
    /// For each active user: Q_k − Q*_k, and its product with the gradient in the ball.
    terms: Vec<(usize, Matrix, f64)>,
}

impl<'a> Increments<'a> {
    pub fn new(instance: &'a StaticInstance, seed: Seed) -> Self {
        Self { instance, problem: instance.network.problem(), stream: seed.stream("ball", 0), terms: Vec::new() }
    }

    /// To be called between the learner's `ask` and `tell`.
    pub fn before_update(&mut self, learner: &Mxl0) -> Result<()> {
        self.terms.clear();
        for &user in learner.explorer.active().users() {
            let direction = learner.explorer.directions().get(user);
            let mut point = learner.covariances.query.clone();
            let depth = uniform(&mut self.stream).powf(1.0 / (direction.len() - 1) as f64);
            point.set(user, &(point.get(user) - direction.scale(learner.radius * (1.0 - depth))));
            let (_, gradients) = self.problem.gradients(&point)?;
            let distance = learner.covariances.iterate.get(user) - &self.instance.optimum.covariances[user];
            let drift = inner(&gradients[user], &distance);
            self.terms.push((user, distance, drift));
        }
        Ok(())
    }

    /// X_t / γ_t.
    pub fn after_update(&self, learner: &Mxl0) -> f64 {
        self.terms.iter().map(|(user, distance, drift)| inner(&learner.estimate(*user), distance) - drift).sum()
    }
}
