//! The paper's scalar learners: MXL0, MXL0+ and AMXL0+ (Algorithms 1 to 3).
//!
//! An active user transmits Q̂ = Q + (δ/r)(I/M − Q) + δZ, observes R̂, and moves its scores by γ (d/δ)(R̂ − ρ) Z.
//! The offset ρ is 0 for MXL0, and the previous observation for the others.

use super::explorer::{Explorer, Team};
use super::{PackedLearner, Schedule};
use crate::error::{Result, require};
use crate::linalg::Matrix;
use crate::linalg::exponential::Exponential;
use crate::linalg::lanes::{Lanes, vectorized};
use crate::linalg::profile::Profile;
use crate::linalg::sphere::safe_radius;

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub step: Schedule,
    pub radius: Schedule,
    /// Whether the previous observation is the offset (SPSA+), or there is none (SPSA).
    pub callback: bool,
}

impl Rule {
    /// Schedules never grow, so (H0) holds at every frame if it holds at the first.
    pub fn check(&self, antennas: &[usize]) -> Result<()> {
        self.step.check("step")?;
        self.radius.check("radius")?;
        let most = antennas.iter().copied().max().unwrap_or(1);
        let first = self.radius.at(1);
        let limit = safe_radius(most);
        require!(
            first < limit,
            "radius is {first:?} at frame 1, which breaks (H0): with {most} antennas it must stay below \
             1/√(M(M − 1)) = {limit:.6}"
        );
        Ok(())
    }
}

#[derive(Clone, Debug)]
pub struct Spsa {
    rule: Rule,
    frame: u64,
    /// γ_t and δ_t of the current frame.
    pub step: f64,
    pub radius: f64,
    pub explorer: Explorer,
    pub scores: Profile,
    /// By batch: 1/r_k, d_k and ρ_k. The controls of `verify` spoil the first two.
    pub shrink: Vec<Lanes>,
    pub dimension: Vec<Lanes>,
    offset: Vec<Lanes>,
    /// By batch: the latest estimate V_k is this times Z_k.
    coefficient: Vec<Lanes>,
    needs_offset: bool,
    centre: Profile,
    iterate: Profile,
    query: Profile,
    exponential: Exponential,
}

impl Spsa {
    pub fn new(rule: Rule, team: &Team) -> Self {
        let explorer = Explorer::new(team);
        let layout = explorer.directions.layout.clone();
        let antennas = |user: usize| layout.slots[user].antennas;
        Self {
            rule,
            frame: 0,
            step: 0.0,
            radius: 0.0,
            explorer,
            scores: Profile::zeros(&layout),
            shrink: layout.per_batch(|user| 1.0 / safe_radius(antennas(user))),
            dimension: layout.per_batch(|user| (antennas(user).pow(2) - 1) as f64),
            offset: layout.per_batch(|_| 0.0),
            coefficient: layout.per_batch(|_| 0.0),
            needs_offset: rule.callback,
            centre: Profile::uniform(&layout),
            iterate: Profile::uniform(&layout),
            query: Profile::uniform(&layout),
            exponential: Exponential::new(&layout),
        }
    }

    /// Moves to Q = Λ(scores).
    pub fn jump_to(&mut self, scores: &[Matrix]) {
        self.scores = Profile::from_matrices(&self.scores.layout, scores);
        self.exponential.apply(&self.scores, &mut self.iterate);
        self.query = self.iterate.clone();
    }

    /// The gradient estimate V_k of the frame just told; zero for a user who was passive.
    pub fn estimate(&self, user: usize) -> Matrix {
        let slot = self.scores.layout.slots[user];
        self.explorer.directions.get(user).scale(self.coefficient[slot.batch].0[slot.lane])
    }

    /// Q̂ from the current iterate, directions and radius.
    #[inline(always)]
    pub fn form_query(&mut self) {
        for (index, batch) in self.scores.layout.batches.iter().enumerate() {
            let radius = self.explorer.mask[index] * self.radius;
            let pull = radius * self.shrink[index];
            let entries = batch.entries.clone();
            let targets = self.centre.data[entries.clone()].iter().zip(&self.explorer.directions.data[entries.clone()]);
            let own = self.query.data[entries.clone()].iter_mut().zip(&self.iterate.data[entries]);
            for ((query, &iterate), (&centre, &direction)) in own.zip(targets) {
                *query = iterate + pull * (centre - iterate) + radius * direction;
            }
        }
    }

    #[inline(always)]
    fn ascend(&mut self, observed: &[Lanes]) {
        let Profile { layout, data } = &mut self.scores;
        for (index, batch) in layout.batches.iter().enumerate() {
            let mask = self.explorer.mask[index];
            self.coefficient[index] =
                mask * self.dimension[index] * (1.0 / self.radius) * (observed[index] - self.offset[index]);
            if self.rule.callback {
                self.offset[index] = observed[index];
            }
            if mask.is_zero() {
                continue;
            }
            let scores = &mut data[batch.entries.clone()];
            let length = self.coefficient[index] * self.step;
            for (score, &direction) in scores.iter_mut().zip(&self.explorer.directions.data[batch.entries.clone()]) {
                *score += length * direction;
            }
            self.exponential.apply_batch(batch, scores, &mut self.iterate.data[batch.entries.clone()]);
        }
    }
}

impl PackedLearner for Spsa {
    fn needs_offset(&self) -> bool {
        self.needs_offset
    }

    #[inline]
    fn ask(&mut self) -> f64 {
        self.frame += 1;
        self.step = self.rule.step.at(self.frame);
        self.radius = self.rule.radius.at(self.frame);
        vectorized!(|_isa| {
            self.explorer.draw();
            self.form_query();
        });
        self.step
    }

    #[inline]
    fn tell(&mut self, observed: &[Lanes]) {
        if std::mem::take(&mut self.needs_offset) {
            self.offset.copy_from_slice(observed);
        } else {
            vectorized!(|_isa| self.ascend(observed));
        }
    }

    fn query(&self) -> &Profile {
        &self.query
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }

    fn explorer(&self) -> &Explorer {
        &self.explorer
    }
}
