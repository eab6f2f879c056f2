//! One Kalman filter for a model of the rate near a group's iterate.
//!
//! The model is R(Q + Δ) = r + Σ (⟨V_k, Δ_k⟩ − ½ κ_k ‖Δ_k‖²). The state has each member's gradient V_k, then each member's
//! curvature κ_k, and last the level r with its first two differences in time. The model is linear in all of them.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use crate::linalg::vectorized;

/// The level and its differences.
pub const LEVELS: usize = 3;
/// A surprise counts as at most the first in adapting the noises, and moves the state as at most the second, in deviations.
const WILDEST_SURPRISE: f64 = 4.0;
const WILDEST_UPDATE: f64 = 8.0;
/// Each reading adds this share to every variance, so that rounding cannot make the covariance indefinite.
const ROUNDING: f64 = 1e-12;
/// The score forgets its past in about 350 readings. It is that of Student's law with so many degrees of freedom.
const SCORE_KEPT: f64 = 0.9972;
const FREEDOM: f64 = 5.0;
/// How fast the logarithms of the noise and of the roughness adapt.
const NOISE_RATE: f64 = 0.13;
const ROUGHNESS_RATE: f64 = 0.2;
/// The roughness falls by this much unless the surprises hold it up.
const ROUGHNESS_DECAY: f64 = 0.01;

#[derive(Clone, Serialize, Deserialize)]
pub struct Filter {
    pub state: Vec<f64>,
    /// The covariance of the state's error, column by column.
    doubt: Vec<f64>,
    /// The variance of a reading's noise.
    pub noise: f64,
    /// The variance of the level's third difference, which fading sets.
    pub roughness: f64,
    last_surprise: f64,
    /// The less it is, the better this filter has predicted of late.
    pub score: f64,
    /// The recent variance of all that blurs a probe.
    pub blur: f64,
}

/// One reading, as a linear function of the state.
pub struct Reading<'a> {
    pub row: &'a [f64],
    pub rate: f64,
    /// The variance of the model's own error.
    pub misfit: f64,
    /// What is known of the noise's variance: it is at least the first, and counts the second times.
    pub least_noise: f64,
    pub noise_factor: f64,
    /// The noises adapt so many times faster than usual.
    pub haste: f64,
}

/// Several sums do not wait for one another.
#[inline(always)]
pub fn dot(first: &[f64], second: &[f64]) -> f64 {
    let (first_eights, first_rest) = first.as_chunks::<8>();
    let (second_eights, second_rest) = second[..first.len()].as_chunks::<8>();
    let mut sums = [0.0; 8];
    for (first, second) in first_eights.iter().zip(second_eights) {
        for lane in 0..8 {
            sums[lane] += first[lane] * second[lane];
        }
    }
    sums.iter().sum::<f64>() + first_rest.iter().zip(second_rest).map(|(a, b)| a * b).sum::<f64>()
}

#[inline(always)]
pub fn add_scaled(sum: &mut [f64], factor: f64, term: &[f64]) {
    sum.iter_mut().zip(term).for_each(|(own, term)| *own += factor * term);
}

impl Filter {
    /// The errors of the state start independent, with these variances.
    pub fn new(state: Vec<f64>, variances: &[f64], noise: f64, roughness: f64) -> Self {
        let doubt = vec![0.0; state.len().pow(2)];
        let mut filter = Self { state, doubt, noise, roughness, last_surprise: 0.0, score: 0.0, blur: 0.0 };
        variances.iter().enumerate().for_each(|(index, &variance)| filter.add_doubt(index, variance));
        filter
    }

    /// The place of the level in the state.
    pub fn level(&self) -> usize {
        self.state.len() - LEVELS
    }

    pub fn variance(&self, index: usize) -> f64 {
        self.doubt[index * (self.state.len() + 1)]
    }

    pub fn add_doubt(&mut self, index: usize, variance: f64) {
        self.doubt[index * (self.state.len() + 1)] += variance;
    }

    /// The covariance of one part of the state, times a vector.
    pub fn doubt_times(&self, part: Range<usize>, vector: &[f64]) -> Vec<f64> {
        self.doubt
            .chunks_exact(self.state.len())
            .skip(part.start)
            .take(part.len())
            .map(|column| dot(vector, &column[part.clone()]))
            .collect()
    }

    /// Forgets all about one entry of the state.
    pub fn reset(&mut self, index: usize, value: f64, variance: f64) {
        let size = self.state.len();
        self.state[index] = value;
        self.doubt[index * size..][..size].fill(0.0);
        self.doubt.iter_mut().skip(index).step_by(size).for_each(|entry| *entry = 0.0);
        self.add_doubt(index, variance);
    }

    /// Goes on by a frame. The level follows its differences.
    pub fn advance(&mut self) {
        let (size, level) = (self.state.len(), self.level());
        for column in self.doubt.chunks_exact_mut(size).chain([&mut self.state[..]]) {
            column[level] += column[level + 1];
            column[level + 1] += column[level + 2];
        }
        for index in [level, level + 1] {
            let (before, after) = self.doubt.split_at_mut((index + 1) * size);
            add_scaled(&mut before[index * size..], 1.0, &after[..size]);
        }
        // Rounding that differs between the two triangles would grow with a power of the time, and no reading removes it.
        for index in level..size {
            let (before, own) = self.doubt.split_at_mut(index * size);
            before.chunks_exact_mut(size).zip(own).for_each(|(column, entry)| column[index] = *entry);
        }
        self.add_doubt(size - 1, self.roughness);
    }

    /// Takes the level and the noises from filters of the group whose turn has ended.
    pub fn take_over(&mut self, best: &Self, alike: &Self) {
        let (size, level) = (self.state.len(), self.level());
        for index in 0..LEVELS {
            self.reset(level + index, best.state[best.level() + index], 0.0);
        }
        for index in 0..LEVELS {
            let theirs = &best.doubt[(best.level() + index) * best.state.len()..][best.level()..][..LEVELS];
            self.doubt[(level + index) * size..][level..size].copy_from_slice(theirs);
        }
        // That level is no longer corrected along with the other group's gradients.
        self.add_doubt(level, 3.0 * self.variance(level));
        self.noise = alike.noise;
        self.roughness = alike.roughness;
        self.score = alike.score;
        self.last_surprise = 0.0;
    }

    pub fn observe(&mut self, reading: &Reading) {
        let size = self.state.len();
        let noise = self.noise.max(reading.least_noise) * reading.noise_factor;
        let error = reading.rate - dot(&self.state, reading.row);
        let variance = vectorized!(|_isa| {
            let mut spread = vec![0.0; size];
            for (entry, column) in spread.iter_mut().zip(self.doubt.chunks_exact(size)) {
                *entry = dot(column, reading.row);
            }
            let variance = dot(&spread, reading.row).max(0.0) + noise + reading.misfit;
            let weight = variance.max((error / WILDEST_UPDATE).powi(2)).recip();
            add_scaled(&mut self.state, error * weight, &spread);
            // With one factor on both sides, the covariance stays symmetric to the last bit.
            spread.iter_mut().for_each(|entry| *entry *= weight.sqrt());
            for (index, column) in self.doubt.chunks_exact_mut(size).enumerate() {
                column[index] *= 1.0 + ROUNDING;
                add_scaled(column, -spread[index], &spread);
            }
            variance
        });
        let surprise = error / variance.sqrt();
        self.score =
            SCORE_KEPT * self.score + variance.ln() + (FREEDOM + 1.0) * (surprise * surprise / FREEDOM).ln_1p();
        self.adapt(surprise, variance, noise, reading.haste);
    }

    /// Right noises give surprises that have unit variance, and that do not echo the one before. Surprises that alternate
    /// ask for more noise, and those that persist for a rougher level.
    fn adapt(&mut self, surprise: f64, variance: f64, noise: f64, haste: f64) {
        let bounded = surprise.clamp(-WILDEST_SURPRISE, WILDEST_SURPRISE);
        let excess = bounded * bounded - 1.0;
        let echo = bounded * std::mem::replace(&mut self.last_surprise, bounded);
        let of_noise = NOISE_RATE * (noise / variance).max(1.0 / 3.0) * (excess - echo);
        self.noise = (self.noise * (haste * of_noise).clamp(-1.0, 1.0).exp()).max(1e-5 * variance);
        if bounded != surprise {
            self.noise += variance * (0.1 * surprise).powi(2).min(1.0);
        }
        let share = (self.roughness / variance).cbrt().min(1.0);
        let of_roughness = ROUGHNESS_RATE * (echo + 0.3 * share * excess - ROUGHNESS_DECAY);
        let roughness = self.roughness * (haste * of_roughness).clamp(-2.0, 2.0).exp();
        self.roughness = roughness.max(1e-16 * variance).min(variance);
        self.blur += 0.1 * (noise + 3.0 * self.roughness - self.blur);
    }

    /// The iterate has moved, and the model moves with it: V_k falls by κ_k times the member's move, and the level rises as
    /// the model says. `row` is that of a reading at the new iterate, and `parts` has the place of each V_k.
    pub fn recentre(&mut self, row: &[f64], parts: &[Range<usize>]) {
        let (size, level) = (self.state.len(), self.level());
        let first_curvature = level - parts.len();
        vectorized!(|_isa| {
            for column in self.doubt.chunks_exact_mut(size).chain([&mut self.state[..]]) {
                column[level] += dot(&row[..level], column);
                for (member, part) in parts.iter().enumerate() {
                    let curvature = column[first_curvature + member];
                    add_scaled(&mut column[part.clone()], -curvature, &row[part.clone()]);
                }
            }
            let (model, levels) = self.doubt.split_at_mut(level * size);
            for (column, &factor) in model.chunks_exact(size).zip(row) {
                add_scaled(&mut levels[..size], factor, column);
            }
            let (gradients, curvatures) = model.split_at_mut(first_curvature * size);
            for (part, curvature) in parts.iter().zip(curvatures.chunks_exact(size)) {
                for index in part.clone() {
                    add_scaled(&mut gradients[index * size..][..size], -row[index], curvature);
                }
            }
        });
    }
}
