//! The maximum of an objective under a power limit for each antenna.
//!
//! A user's covariance is A A†/M for a root A whose rows have the norm 1, so every root meets the limit. A row runs over all
//! subbands, and has one more entry for unspent power if the user may save some. The rows climb their spheres by L-BFGS,
//! the quasi-Newton method with a limited memory (Liu and Nocedal, 1989).

use std::collections::VecDeque;
use std::ops::Range;

use crate::error::Result;
use crate::linalg::{Blocks, Complex64, Matrix};

const MEMORY: usize = 16;
const MOST_STEPS: usize = 20_000;
/// So many steps without progress are a stall.
const PATIENCE: usize = 300;
/// The certificate costs more than a step.
const STEPS_PER_LOOK: usize = 3;
const MOST_HALVINGS: usize = 30;
/// A root of low rank could never gain rank, so so much of the first root is added before it climbs again.
const LOOSENING: f64 = 0.05;

pub trait Hill {
    /// The value, and each user's gradient.
    fn at(&mut self, covariances: &[Matrix]) -> Result<(f64, Vec<Matrix>)>;
    /// The certificate, over the largest that is good enough.
    fn doubt(&self, value: f64, gradients: &[Matrix], covariances: &[Matrix]) -> Result<f64>;
}

pub struct AntennaRoots {
    antennas: Vec<usize>,
    blocks: Blocks,
    /// The place of each row among the entries.
    rows: Vec<Range<usize>>,
    entries: Vec<Complex64>,
}

struct Point {
    entries: Vec<Complex64>,
    value: f64,
    covariances: Vec<Matrix>,
    gradients: Vec<Matrix>,
    /// The gradient in the entries, along the spheres.
    slope: Vec<Complex64>,
}

/// A step, the fall of the slope along it, and their product.
struct Secant(Vec<Complex64>, Vec<Complex64>, f64);

fn dot(first: &[Complex64], second: &[Complex64]) -> f64 {
    first.iter().zip(second).map(|(a, b)| a.re * b.re + a.im * b.im).sum()
}

fn add_scaled(sum: &mut [Complex64], factor: f64, term: &[Complex64]) {
    sum.iter_mut().zip(term).for_each(|(own, term)| *own += term * factor);
}

fn difference(first: &[Complex64], second: &[Complex64]) -> Vec<Complex64> {
    first.iter().zip(second).map(|(a, b)| a - b).collect()
}

impl AntennaRoots {
    pub fn uniform(antennas: &[usize], blocks: Blocks) -> Self {
        let mut rows = Vec::new();
        let mut end = 0;
        for &size in antennas {
            for _ in 0..size {
                rows.push(end..end + blocks.order(size));
                end += blocks.order(size);
            }
        }
        let mut roots = Self { antennas: antennas.to_vec(), blocks, rows, entries: vec![Complex64::ZERO; end] };
        roots.loosen();
        roots
    }

    /// Prepares the roots of one maximum as the start for another nearby.
    pub fn loosen(&mut self) {
        let own_antennas = self.antennas.iter().flat_map(|&size| (0..size).map(move |antenna| (antenna, size)));
        for (row, (antenna, size)) in self.rows.iter().zip(own_antennas) {
            let row = &mut self.entries[row.clone()];
            let diagonal = (0..self.blocks.subbands).map(|subband| subband * size + antenna);
            for place in diagonal.chain(self.blocks.saves_power.then_some(row.len() - 1)) {
                row[place] += LOOSENING;
            }
        }
        normalize(&self.rows, &mut self.entries);
    }

    /// Gives the covariances with the least doubt, once that is at most 1 or stops falling.
    pub fn climb(&mut self, hill: &mut impl Hill) -> Result<Vec<Matrix>> {
        let mut point = self.point(self.entries.clone(), hill)?;
        let scales = self.scales(&point.gradients);
        let mut best = (f64::INFINITY, f64::NEG_INFINITY, point.covariances.clone());
        let mut secants: VecDeque<Secant> = VecDeque::new();
        let mut stalled = 0;
        for step in 0..MOST_STEPS {
            if step % STEPS_PER_LOOK == 0 {
                let doubt = hill.doubt(point.value, &point.gradients, &point.covariances)?;
                if doubt < best.0 || point.value > best.1 + 1e-13 * best.1.abs() {
                    best = (doubt, point.value, point.covariances.clone());
                    stalled = 0;
                }
            }
            stalled += 1;
            if best.0 <= 1.0 || stalled > PATIENCE {
                break;
            }
            let Some(next) = self.search(&point, &direction(&point.slope, &secants, &scales), hill)? else {
                secants.clear();
                stalled += PATIENCE / 10;
                continue;
            };
            let (moved, fall) = (difference(&next.entries, &point.entries), difference(&point.slope, &next.slope));
            let curvature = dot(&moved, &fall);
            if curvature > 0.0 {
                secants.push_front(Secant(moved, fall, curvature));
                secants.truncate(MEMORY);
            } else {
                // Near a saddle, the old secants would keep the steps short.
                secants.clear();
            }
            point = next;
        }
        self.entries = point.entries;
        Ok(best.2)
    }

    /// Halves the step until the value does not fall by more than its rounding.
    fn search(&self, point: &Point, direction: &[Complex64], hill: &mut impl Hill) -> Result<Option<Point>> {
        let longest =
            self.rows.iter().map(|row| dot(&direction[row.clone()], &direction[row.clone()])).fold(1.0, f64::max);
        let mut share = longest.sqrt().recip();
        let rise = dot(direction, &point.slope);
        for _ in 0..MOST_HALVINGS {
            let mut entries = point.entries.clone();
            add_scaled(&mut entries, share, direction);
            normalize(&self.rows, &mut entries);
            let next = self.point(entries, hill)?;
            if next.value >= point.value + 1e-4 * share * rise - 1e-14 * point.value.abs().max(1.0)
                && dot(direction, &next.slope) >= -rise
            {
                return Ok(Some(next));
            }
            share /= 2.0;
        }
        Ok(None)
    }

    /// One for each entry. A weak antenna has a flat hill, and needs a step that is as much longer.
    fn scales(&self, gradients: &[Matrix]) -> Vec<f64> {
        let norms = gradients.iter().flat_map(|own| own.row_iter().map(|row| row.norm() / own.nrows() as f64));
        let subbands = self.blocks.subbands as f64;
        let scale = |norm: f64| if norm > 1e-150 { 0.5 / (norm * subbands.sqrt()) } else { 0.0 };
        self.rows.iter().zip(norms).flat_map(|(row, norm)| row.clone().map(move |_| scale(norm))).collect()
    }

    fn point(&self, entries: Vec<Complex64>, hill: &mut impl Hill) -> Result<Point> {
        let subbands = self.blocks.subbands;
        // For each user: the start of its root, its antennas, the length of its rows, and the power of a row of norm 1.
        let users = || {
            self.antennas.iter().scan(0, |end, &size| {
                let length = self.blocks.order(size);
                *end += size * length;
                Some((*end - size * length, size, length, subbands as f64 / size as f64))
            })
        };
        let covariance = |(start, size, length, power): (usize, usize, usize, f64)| {
            let part = |row: usize, subband: usize| &entries[start + row * length + subband * size..][..size];
            Matrix::from_fn(size, subbands * size, |row, column| {
                let products = part(row, column / size).iter().zip(part(column % size, column / size));
                products.map(|(a, b)| a * b.conj()).sum::<Complex64>() * power
            })
        };
        let covariances: Vec<Matrix> = users().map(covariance).collect();
        let (value, gradients) = hill.at(&covariances)?;

        let mut slope = vec![Complex64::ZERO; entries.len()];
        for ((start, size, length, power), gradient) in users().zip(&gradients) {
            for (row, column) in (0..size).flat_map(|row| (0..subbands * size).map(move |column| (row, column))) {
                let first = column / size * size;
                let terms =
                    (0..size).map(|other| gradient[(row, first + other)] * entries[start + other * length + column]);
                slope[start + row * length + column] = terms.sum::<Complex64>() * (2.0 * power);
            }
        }
        for row in &self.rows {
            let outward = dot(&slope[row.clone()], &entries[row.clone()]);
            add_scaled(&mut slope[row.clone()], -outward, &entries[row.clone()]);
        }
        Ok(Point { entries, value, covariances, gradients, slope })
    }
}

fn normalize(rows: &[Range<usize>], entries: &mut [Complex64]) {
    for row in rows {
        let row = &mut entries[row.clone()];
        let norm = dot(row, row).sqrt();
        row.iter_mut().for_each(|entry| *entry /= norm);
    }
}

/// The two loops of L-BFGS, about a diagonal first guess at the inverse curvature. The newest secant is first.
fn direction(slope: &[Complex64], secants: &VecDeque<Secant>, scales: &[f64]) -> Vec<Complex64> {
    let mut direction = slope.to_vec();
    let mut shares = Vec::with_capacity(secants.len());
    for Secant(moved, fall, curvature) in secants {
        let share = dot(moved, &direction) / curvature;
        add_scaled(&mut direction, -share, fall);
        shares.push(share);
    }
    let fitted = |Secant(_, fall, curvature): &Secant| {
        curvature / fall.iter().zip(scales).map(|(own, scale)| own.norm_sqr() * scale).sum::<f64>()
    };
    let factor = secants.front().map(fitted).filter(|factor| factor.is_finite()).unwrap_or(1.0);
    direction.iter_mut().zip(scales).for_each(|(own, scale)| *own *= factor * scale);
    for (Secant(moved, fall, curvature), share) in secants.iter().zip(shares).rev() {
        let correction = share - dot(fall, &direction) / curvature;
        add_scaled(&mut direction, correction, moved);
    }
    direction
}
