//! Uniform directions on the unit sphere of traceless Hermitian matrices.

use std::f64::consts::FRAC_1_SQRT_2;

use super::Matrix;
use super::hermitian::{gaussian_hermitian, traceless};
use super::lanes::{Lanes, WIDTH, unrolled};
use super::per_user::ActiveUsers;
use super::profile::Profile;
use super::square::squared_norm;
use crate::seed::{Stream, normal};

/// r = 1/√(M(M − 1)), the radius of the largest ball about I/M that holds only covariances.
pub fn safe_radius(antennas: usize) -> f64 {
    1.0 / ((antennas * (antennas - 1)) as f64).sqrt()
}

/// Draws a direction for each active user, from its own stream. What the others hold afterwards means nothing.
#[inline(always)]
pub fn draw_active(active: &ActiveUsers, streams: &mut [Stream], directions: &mut Profile) {
    let Profile { layout, data } = directions;
    for (batch, mask) in layout.batches.iter().zip(active.masks()) {
        if mask.is_zero() {
            continue;
        }
        let size = batch.antennas;
        let entries = &mut data[batch.entries.clone()];
        unrolled!(size in [2, 3, 4] => {
            for (lane, (&user, is_active)) in batch.users.iter().zip(mask.0).enumerate() {
                if is_active != 0.0 {
                    draw_lane(size, lane, &mut streams[user], entries);
                }
            }
            normalize(size, entries);
        });
    }
}

/// Fills one lane of a packed batch with a standard normal on the traceless matrices; [`normalize`] then puts the
/// whole batch on the sphere.
#[inline(always)]
fn draw_lane(size: usize, lane: usize, stream: &mut Stream, batch: &mut [Lanes]) {
    let batch = &mut batch[..size * size];
    let lane = lane % WIDTH;
    // The diagonal comes from the orthonormal Helmert vectors (1, …, 1, −i, 0, …)/√(i(i+1)).
    let mut from_later = 0.0;
    for i in (1..size).rev() {
        let weight = normal(stream) * (1.0 / ((i * (i + 1)) as f64).sqrt());
        batch[i * size + i].0[lane] = from_later - i as f64 * weight;
        from_later += weight;
        for j in 0..i {
            batch[i * size + j].0[lane] = normal(stream) * FRAC_1_SQRT_2;
            batch[j * size + i].0[lane] = normal(stream) * FRAC_1_SQRT_2;
        }
    }
    batch[0].0[lane] = from_later;
}

/// Scales each lane to unit Frobenius norm. A lane of zeros stays zero.
#[inline(always)]
fn normalize(size: usize, batch: &mut [Lanes]) {
    let batch = &mut batch[..size * size];
    let factor = Lanes::splat(1.0) / (squared_norm(size, batch) + Lanes::splat(1e-300)).sqrt();
    batch.iter_mut().for_each(|entry| *entry = *entry * factor);
}

/// The plain twin: one direction as a matrix, zero for one antenna.
pub fn direction(size: usize, stream: &mut Stream) -> Matrix {
    if size == 1 { Matrix::zeros(1, 1) } else { traceless(&gaussian_hermitian(size, stream)).normalize() }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::inner;
    use crate::linalg::profile::Layout;
    use crate::testing::{assert_close, cases, stream};

    fn packed_direction(size: usize, stream: &mut Stream) -> Matrix {
        let mut profile = Profile::zeros(&Layout::new(&[size]));
        draw_lane(size, 0, stream, &mut profile.data);
        normalize(size, &mut profile.data);
        profile.get(0)
    }

    proptest! {
        #![proptest_config(cases(12))]
        #[test]
        fn both_samplers_have_mean_zero_and_covariance_identity_over_d(seed: u64, size in 2..7usize) {
            let mut stream = stream(seed);
            let dimension = (size * size - 1) as f64;
            let samples = 10_000;
            let diagonal = traceless(&Matrix::from_diagonal(&direction(size, &mut stream).diagonal()));
            let a = direction(size, &mut stream);
            let b = diagonal.unscale(diagonal.norm());
            for sampler in [packed_direction, direction] {
                let mut moments = [0.0; 4];
                for _ in 0..samples {
                    let z = sampler(size, &mut stream);
                    assert_close(z.norm(), 1.0, 1e-14);
                    assert_close(z.trace().norm(), 0.0, 1e-13);
                    let x = inner(&z, &a) * dimension.sqrt();
                    let y = inner(&z, &b) * dimension.sqrt();
                    for (sum, term) in moments.iter_mut().zip([x, x * x, y * y, x * y]) {
                        *sum += term / f64::from(samples);
                    }
                }
                // Five standard errors; each term has a variance of at most 2.
                for (found, expected) in moments.into_iter().zip([0.0, 1.0, 1.0, inner(&a, &b)]) {
                    assert_close(found, expected, 5.0 * (2.0 / f64::from(samples)).sqrt());
                }
            }
        }
    }
}
