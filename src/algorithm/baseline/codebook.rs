//! What 5G does today: the base station sounds the channel, and tells each user one precoder of the NR codebook.
//!
//! The standard leaves the choice to vendors. Here the base station sees the channel exactly in frames 1, 1 + period,
//! and so on. It goes once through the users in order, and gives each the precoder W with the largest objective, against
//! the others' latest ones. From the next frame on, that user transmits Q = W W† over the whole band.

use nalgebra::{Matrix4, Vector4};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::config::FOR_ANY_PROBLEM;
use crate::algorithm::{About, Built, Context, FrameOutcome, Method, MethodConfig, Stroke};
use crate::error::{Result, require};
use crate::feedback::nr_precoders::{Coherence, precoders};
use crate::limits;
use crate::linalg::{Blocks, Complex64, Matrix, PerUser, Profile};
use crate::network::{Shape, Transmission};
use crate::problem::{Extension, Problem, ProblemConfig};

pub const ABOUT: About = About {
    full_name: "the 5G NR uplink codebook. The base station sounds the channel, and tells each user one precoder \
                of a fixed list. The sounding is free and exact here, which favours the codebook",
    colour: 0xcc3311,
    dash: Stroke::Dashed,
    hint: "the channel moves too far between soundings, or `coherence` leaves antennas off",
};

/// Rates that differ by less are a tie, which the earlier precoder wins on every processor.
const TIE: f64 = 1e-12;
/// Beyond this, which is 70 dB, the rounding of an effective channel would pass for a mode that it does not have.
const LARGEST_EFFECTIVE_GAIN: f64 = 1e7;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct CodebookConfig {
    /// The frames from one sounding of the channel to the next.
    #[schemars(range(min = 1, max = limits::FRAMES))]
    period: u64,
    coherence: Coherence,
}

impl Default for CodebookConfig {
    fn default() -> Self {
        Self { period: 1, coherence: Coherence::Full }
    }
}

impl MethodConfig for CodebookConfig {
    fn check(&self, antennas: &[usize], _: Blocks, _: u64) -> Result<()> {
        for (user, &count) in antennas.iter().enumerate() {
            require!(
                [1, 2, 4].contains(&count),
                "user {user} has {count} transmit antennas; `codebook` has precoders for 2 and 4, and leaves a user \
                 with 1 as it is"
            );
            require!(
                count != 2 || self.coherence != Coherence::Partial,
                "coherence: the standard has `partial` only for 4 antennas, and user {user} has 2; use `full` or `none`"
            );
        }
        Ok(())
    }

    fn check_problem(&self, shape: &Shape, problem: &ProblemConfig) -> Result<()> {
        problem.refuse(shape, &[Extension::EnergyEfficiency, Extension::Subbands], "`codebook`", FOR_ANY_PROBLEM)
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let entries = |ports: usize| precoders(ports, self.coherence).iter().map(Entry::new).collect();
        Ok(Built::FullFeedback(Box::new(Codebook {
            period: self.period,
            frame: 0,
            two_ports: entries(2),
            four_ports: entries(4),
            is_settled: false,
            iterate: Profile::uniform(&context.layout()),
        })))
    }
}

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

struct Codebook {
    period: u64,
    frame: u64,
    two_ports: Vec<Entry>,
    four_ports: Vec<Entry>,
    /// Whether the channel stands still and the last sounding changed nothing, so that no later one will.
    is_settled: bool,
    iterate: Profile,
}

impl Codebook {
    fn is_sounding(&self) -> bool {
        (self.frame - 1).is_multiple_of(self.period)
    }

    /// Gives the user its best precoder, and says whether that is another than it had.
    fn choose(&mut self, user: usize, problem: &mut dyn Problem) -> Result<bool> {
        let before = self.iterate.get(user);
        let entries = match before.nrows() {
            2 => &self.two_ports,
            4 => &self.four_ports,
            _ => return Ok(false),
        };
        let effective = problem.effective_channels(&self.iterate, user)?;
        let is_strong = effective.iter().any(|(_, channel)| channel.trace().re > LARGEST_EFFECTIVE_GAIN);
        let effective: Vec<_> = effective.iter().map(|(weight, channel)| (weight, padded(channel))).collect();
        let mut best = (&entries[0], f64::NEG_INFINITY);
        for entry in entries {
            let rate = if is_strong {
                self.iterate.set(user, &entry.covariance);
                observed_by(user, &self.iterate, problem)?
            } else {
                effective.iter().map(|(weight, channel)| *weight * entry.rate(channel)).sum()
            };
            if rate * (1.0 - TIE) > best.1 {
                best = (entry, rate);
            }
        }
        self.iterate.set(user, &best.0.covariance);
        Ok(self.iterate.get(user) != before)
    }
}

impl Method for Codebook {
    fn transmit(&mut self, problem: &mut dyn Problem) -> Result<FrameOutcome> {
        self.frame += 1;
        let scalars = if self.is_sounding() { self.iterate.layout.users() as u64 } else { 0 };
        Ok(FrameOutcome { realised: problem.evaluate(&self.iterate)?, weight: 1.0, scalars })
    }

    fn update(&mut self, problem: &mut dyn Problem) -> Result<()> {
        if self.is_sounding() && !self.is_settled {
            let mut has_changed = false;
            for user in 0..self.iterate.layout.users() {
                has_changed |= self.choose(user, problem)?;
            }
            self.is_settled = !has_changed && !problem.shape().moves;
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }
}
