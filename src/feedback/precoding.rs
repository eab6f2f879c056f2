//! How the base station chooses precoders of the NR codebook, which the standard leaves to vendors.
//!
//! It sees the channel exactly. It goes once through the users in order, and gives each the precoder with the largest
//! objective, against those that it last chose for the others. With a memory, a precoder's score also has a fading share of
//! what it would have got in each earlier sounding.

use nalgebra::{Matrix4, Vector4};

use super::nr_precoders::Selection;
use crate::error::Result;
use crate::linalg::{Complex64, Matrix, PerUser, Profile};
use crate::network::Transmission;
use crate::problem::Problem;

/// Rates that differ by less are a tie, which the earlier precoder wins on every processor.
const TIE: f64 = 1e-12;
/// Beyond this, which is 70 dB, the rounding of an effective channel would pass for a mode that it does not have.
const LARGEST_EFFECTIVE_GAIN: f64 = 1e7;

/// A precoder, with its columns padded to four ports.
struct Entry {
    layers: Vec<Vector4<Complex64>>,
    covariance: Matrix,
}

impl Entry {
    fn new(precoder: &Matrix) -> Self {
        let columns = padded(precoder);
        let layers = (0..precoder.ncols()).map(|layer| columns.column(layer).into_owned()).collect();
        Self { layers, covariance: precoder * precoder.adjoint() }
    }

    /// log det(I + W† A W), which is what the user adds to the sum rate if its effective channel is A.
    fn rate(&self, effective: &Matrix4<Complex64>) -> f64 {
        let rank = self.layers.len();
        let mut matrix = Matrix4::<Complex64>::identity();
        for (column, layer) in self.layers.iter().enumerate() {
            let received = effective * layer;
            for row in column..rank {
                matrix[(row, column)] += self.layers[row].dotc(&received);
            }
        }
        let mut determinant = 1.0;
        for step in 0..rank {
            // Only rounding can take a pivot of I plus a positive matrix below 1.
            let pivot = matrix[(step, step)].re.max(1.0);
            determinant *= pivot;
            for column in step + 1..rank {
                let factor = matrix[(column, step)].conj() / pivot;
                for row in column..rank {
                    let eliminated = matrix[(row, step)] * factor;
                    matrix[(row, column)] -= eliminated;
                }
            }
        }
        determinant.ln()
    }
}

fn padded(matrix: &Matrix) -> Matrix4<Complex64> {
    Matrix4::from_fn(|row, column| matrix.get((row, column)).copied().unwrap_or_default())
}

/// The objective that a user's base station measures. That is slow, and right at any SNR.
fn observed_by(user: usize, covariances: &Profile, problem: &mut dyn Problem) -> Result<f64> {
    let active_antennas = problem.shape().columns() as f64;
    let mut observed = PerUser::zeros(&covariances.layout);
    problem.observe(&Transmission { query: covariances, iterate: covariances, active_antennas }, &mut observed)?;
    Ok(observed.get(user))
}

pub struct PrecoderChoice {
    two_ports: Vec<Entry>,
    four_ports: Vec<Entry>,
    /// Whether the channel stands still and the last sounding changed nothing, so that no later one will.
    is_settled: bool,
    covariances: Profile,
    /// For each user, its precoder's index and the number of precoders.
    chosen: Vec<(usize, usize)>,
    memory: f64,
    /// By user and by precoder.
    scores: Vec<Vec<f64>>,
}

impl PrecoderChoice {
    pub fn new(selection: Selection, first: &Profile) -> Self {
        let entries = |ports: usize| selection.precoders(ports).iter().map(Entry::new).collect();
        Self {
            two_ports: entries(2),
            four_ports: entries(4),
            is_settled: false,
            covariances: first.clone(),
            chosen: vec![(0, 1); first.layout.users()],
            memory: selection.memory,
            scores: vec![Vec::new(); first.layout.users()],
        }
    }

    pub fn sound(&mut self, problem: &mut dyn Problem) -> Result<&Vec<(usize, usize)>> {
        if !self.is_settled {
            let before = self.chosen.clone();
            (0..before.len()).try_for_each(|user| self.choose(user, problem))?;
            self.is_settled = self.chosen == before && !problem.shape().moves;
        }
        Ok(&self.chosen)
    }

    fn choose(&mut self, user: usize, problem: &mut dyn Problem) -> Result<()> {
        let entries = match self.covariances.layout.slots[user].antennas {
            2 => &self.two_ports,
            4 => &self.four_ports,
            _ => return Ok(()),
        };
        let effective = problem.effective_channels(&self.covariances, user)?;
        let is_strong = effective.iter().any(|(_, channel)| channel.trace().re > LARGEST_EFFECTIVE_GAIN);
        let effective: Vec<_> = effective.iter().map(|(weight, channel)| (weight, padded(channel))).collect();
        // All soundings of a channel that stands still are the same, and the latest has the other users' latest precoders.
        let memory = if problem.shape().moves { self.memory } else { 0.0 };
        let scores = &mut self.scores[user];
        scores.resize(entries.len(), 0.0);
        let mut best = (0, f64::NEG_INFINITY);
        for (index, entry) in entries.iter().enumerate() {
            let rate = if is_strong {
                self.covariances.set(user, &entry.covariance);
                observed_by(user, &self.covariances, problem)?
            } else {
                effective.iter().map(|(weight, channel)| *weight * entry.rate(channel)).sum()
            };
            scores[index] = memory * scores[index] + rate;
            if scores[index] * (1.0 - TIE) > best.1 {
                best = (index, scores[index]);
            }
        }
        self.covariances.set(user, &entries[best.0].covariance);
        self.chosen[user] = (best.0, entries.len());
        Ok(())
    }
}
