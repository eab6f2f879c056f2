//! Uniform directions on the unit sphere of traceless Hermitian matrices.

use std::f64::consts::{FRAC_1_SQRT_2, SQRT_2};

use super::Matrix;
use super::hermitian::{gaussian_hermitian, traceless};
use super::lanes::{Lanes, WIDTH, unrolled};
use super::per_user::{ActiveUsers, Batch, PerRun};
use super::profile::{BatchLayout, Profile};
use super::square::{squared_norm, squared_norm_of_blocks, trace_of_blocks};
use crate::seed::{Stream, normal};

/// Draws a direction for each active user, from its own stream. What the others hold afterwards means nothing.
///
/// Given `roots` of unit norm, a direction over several blocks is orthogonal to its root, and not traceless. Blocks of
/// opposite signs can make a root itself traceless, and no traceless direction would then move power between them.
///
/// A lane where `repeats` is not 0 takes the direction of the lane before it, and draws nothing. That is for users of one block.
#[inline(always)]
pub fn draw_active(
    active: &ActiveUsers,
    roots: Option<&Profile>,
    repeats: &PerRun,
    streams: &mut [Stream],
    directions: &mut Profile,
) {
    let Profile { layout, data } = directions;
    for (index, (batch, mask)) in layout.batches.iter().zip(active.masks()).enumerate() {
        if mask.is_zero() {
            continue;
        }
        let size = batch.antennas;
        let entries = &mut data[batch.entries.clone()];
        if !batch.is_one_block() {
            draw_blocks(batch, *mask, roots, streams, entries);
            continue;
        }
        unrolled!(size in [2, 3, 4] => {
            for (lane, (&user, is_active)) in batch.users.iter().zip(mask.0).enumerate() {
                if repeats[Batch(index)].0[lane] != 0.0 {
                    entries[..size * size].iter_mut().for_each(|entry| entry.0[lane] = entry.0[lane - 1]);
                } else if is_active != 0.0 {
                    // The processor gets at a copy on the stack sooner.
                    let mut stream = streams[user].clone();
                    draw_lane(size, lane, &mut stream, entries);
                    streams[user] = stream;
                }
            }
        });
    }
    // In a pass of their own, the square roots of several batches overlap.
    for (batch, mask) in layout.batches.iter().zip(active.masks()) {
        let size = batch.antennas;
        if !mask.is_zero() && batch.is_one_block() {
            unrolled!(size in [2, 3, 4] => normalize(size, &mut data[batch.entries.clone()]));
        }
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

/// A standard normal on all blocks, without its part along one matrix, is a standard normal on the rest.
#[inline(never)]
fn draw_blocks(
    layout: &BatchLayout,
    mask: Lanes,
    roots: Option<&Profile>,
    streams: &mut [Stream],
    batch: &mut [Lanes],
) {
    let BatchLayout { antennas, blocks, .. } = *layout;
    for (lane, &user) in layout.users.iter().enumerate().filter(|(lane, _)| mask.0[*lane] != 0.0) {
        batch.iter_mut().for_each(|entry| entry.0[lane] = normal(&mut streams[user]) * FRAC_1_SQRT_2);
    }
    // An entry off the diagonal counts twice in the norm.
    let diagonal = || blocks.diagonal(antennas);
    diagonal().for_each(|entry| batch[entry] = batch[entry] * SQRT_2);
    if let Some(roots) = roots {
        let root = &roots.data[layout.entries.clone()];
        let of_all = batch.iter().zip(root).fold(Lanes::ZERO, |sum, (&own, &root)| sum + own * root * 2.0);
        let along = diagonal().fold(of_all, |sum, entry| sum - batch[entry] * root[entry]);
        batch.iter_mut().zip(root).for_each(|(own, &root)| *own = *own - along * root);
    } else {
        let mean = trace_of_blocks(layout, batch) / blocks.order(antennas) as f64;
        diagonal().for_each(|entry| batch[entry] = batch[entry] - mean);
    }
    let factor = (squared_norm_of_blocks(layout, batch) + 1e-300).sqrt().recip();
    batch.iter_mut().for_each(|entry| *entry = *entry * factor);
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
    use crate::linalg::Blocks;
    use crate::linalg::hermitian::inner;
    use crate::linalg::profile::Layout;
    use crate::testing::{any_blocks, assert_close, cases, stream};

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

        #[test]
        fn several_blocks_have_the_covariance_identity_over_d(seed: u64, size in 2..4usize, blocks in any_blocks()) {
            let layout = Layout::with_blocks(&[size], blocks);
            let streams = &mut [stream(seed)];
            let mut profile = Profile::zeros(&layout);
            // The plain twin: the blocks of a direction of the whole size.
            profile.for_each_parameter(|parameter| *parameter = 1.0);
            let is_in_a_block = profile.block_diagonal(0).map(|entry| f64::from(entry.re != 0.0).into());
            let any = direction(blocks.order(size), &mut streams[0]).component_mul(&is_in_a_block).normalize();
            let probes = [traceless(&Matrix::from_diagonal(&any.diagonal())).normalize(), any];
            let mut moments = [0.0; 2];
            for _ in 0..10_000 {
                draw_active(&ActiveUsers::all(&layout), None, &0.0.into(), streams, &mut profile);
                let z = profile.block_diagonal(0);
                assert_close(z.norm(), 1.0, 1e-14);
                assert_close(z.trace().norm(), 0.0, 1e-13);
                for (moment, probe) in moments.iter_mut().zip(&probes) {
                    *moment += inner(&z, probe).powi(2) * blocks.unknowns(size) as f64 / 1e4;
                }
            }
            if blocks != Blocks::ONE {
                let root = profile.clone();
                draw_active(&ActiveUsers::all(&layout), Some(&root), &0.0.into(), streams, &mut profile);
                assert_close(inner(&profile.block_diagonal(0), &root.block_diagonal(0)), 0.0, 1e-14);
            }
            moments.into_iter().for_each(|moment| assert_close(moment, 1.0, 5.0 * (2.0f64 / 1e4).sqrt()));
        }
    }
}
