//! The one link from the base station to every method. It owns noise, rounding, loss, delay, and the count of what is sent.

use std::sync::Arc;

use super::config::LinkConfig;
use super::delay_line::DelayLine;
use super::message::{Message, Need};
use super::observation::Observation;
use super::pilots::Pilots;
use super::quantiser::Quantiser;
use crate::error::Result;
use crate::linalg::blocks::{side_by_side, subbands_of};
use crate::linalg::{Complex64, Layout, Matrix, gaussian, gaussian_hermitian};
use crate::network::Shape;
use crate::seed::{Seed, Stream, uniform};

/// What disturbs the matrices of a message.
#[derive(Clone, Copy, Debug)]
pub enum MatrixNoise {
    /// Noise with this standard deviation of each entry. It is Hermitian where the matrices are.
    Gaussian(f64),
    /// A user is sent what the base station received of its pilots, in place of its effective channel.
    Pilots(Pilots),
}

/// All that has been sent, lost messages too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cost {
    pub numbers: u64,
    /// There is no count if a real number was sent without rounding.
    pub bits: Option<u64>,
}

/// The users who are told one and the same rate.
struct Audience {
    users: Vec<usize>,
    observation: Observation,
    noise: Stream,
    quantiser: Option<Quantiser>,
}

pub struct Link {
    /// This frame's message, and whether it arrives. Once it is sent, this is the one that is due.
    message: (Message, bool),
    in_flight: DelayLine<(Message, bool)>,
    bits: Option<u32>,
    loss: f64,
    /// Frame 0 has a stream of its own, as only some methods have that frame.
    losses: Option<[Stream; 2]>,
    /// There are none if rates are sent as they are.
    audiences: Vec<Audience>,
    rates_a_frame: u64,
    /// With a stream for each user.
    matrix_noise: Option<(MatrixNoise, Vec<Stream>)>,
    rx_antennas: usize,
    /// For each matrix, one for each of its real numbers.
    quantisers: Vec<Vec<Quantiser>>,
    real_numbers: u64,
    indices: u64,
    index_bits: u64,
}

impl Link {
    pub fn new(
        config: LinkConfig,
        observation: Observation,
        matrix_noise: Option<MatrixNoise>,
        shape: &Shape,
        layout: &Arc<Layout>,
        seed: Seed,
    ) -> Self {
        let users = 0..shape.users();
        let listeners: Vec<Vec<usize>> = match &shape.association {
            _ if observation.is_individual() => users.clone().map(|user| vec![user]).collect(),
            Some(association) => association.members.clone(),
            None => vec![users.clone().collect()],
        };
        let rates_a_frame = listeners.iter().filter(|users| !users.is_empty()).count() as u64;
        let is_exact = observation.is_exact() && config.bits().is_none();
        let audience = |(index, users): (usize, Vec<usize>)| Audience {
            users,
            observation,
            noise: seed.stream("observation", index),
            quantiser: config.bits().map(Quantiser::new),
        };
        let with_streams = |noise: MatrixNoise| {
            let purpose = if matches!(noise, MatrixNoise::Pilots(_)) { "pilots" } else { "gradient noise" };
            (noise, users.map(|user| seed.stream(purpose, user)).collect())
        };
        Self {
            message: (Message::new(layout), false),
            in_flight: DelayLine::new(config.delay()),
            bits: config.bits(),
            loss: config.loss(),
            losses: (config.loss() > 0.0).then(|| [0, 1].map(|index| seed.stream("losses", index))),
            audiences: listeners.into_iter().enumerate().filter(|_| !is_exact).map(audience).collect(),
            rates_a_frame,
            matrix_noise: matrix_noise.map(with_streams),
            rx_antennas: shape.rx_antennas,
            quantisers: Vec::new(),
            real_numbers: 0,
            indices: 0,
            index_bits: 0,
        }
    }

    /// An ideal link for [runs side by side](Layout::side_by_side), each of which is told its sum rate.
    pub fn side_by_side(runs: &[(Observation, Seed)], shape: &Shape, layout: &Arc<Layout>) -> Self {
        let audience = |(run, &(observation, seed)): (usize, &(Observation, Seed))| Audience {
            users: (run..layout.users()).step_by(runs.len()).collect(),
            observation,
            noise: seed.stream("observation", 0),
            quantiser: None,
        };
        let audiences = runs.iter().enumerate().filter(|(_, run)| !run.0.is_exact()).map(audience).collect();
        Self { audiences, ..Self::new(LinkConfig::default(), Observation::default(), None, shape, layout, runs[0].1) }
    }

    /// For the base station to fill.
    #[inline(always)]
    pub fn outgoing(&mut self) -> &mut Message {
        &mut self.message.0
    }

    /// Every frame sends once, in their order, even one that needs nothing.
    #[inline(always)]
    pub fn send(&mut self, frame: u64, need: Need) -> Result<()> {
        // Whether a frame is lost does not depend on what any frame carries.
        let is_lost =
            self.losses.as_mut().is_some_and(|streams| uniform(&mut streams[usize::from(frame > 0)]) < self.loss);
        self.message.1 = !is_lost && need != Need::Nothing;
        match need {
            Need::Nothing => {}
            Need::Rates => {
                self.real_numbers += self.rates_a_frame;
                if !self.audiences.is_empty() {
                    self.send_rates();
                }
            }
            Need::Precoders(_) => self.send_indices(),
            _ => self.send_matrices(need)?,
        }
        if !self.in_flight.rewind(&mut self.message) {
            self.message.1 = false;
        }
        Ok(())
    }

    /// The message about the frame that lies `delay` frames before the latest, if there is one and it was not lost.
    #[inline(always)]
    pub fn due(&self) -> Option<&Message> {
        self.message.1.then_some(&self.message.0)
    }

    pub fn cost(&self) -> Cost {
        let bits = if self.real_numbers == 0 { Some(0) } else { self.bits };
        Cost {
            numbers: self.real_numbers + self.indices,
            bits: bits.map(|bits| self.real_numbers.saturating_mul(bits.into()) + self.index_bits),
        }
    }

    fn send_rates(&mut self) {
        let (message, arrives) = &mut self.message;
        message.is_settling = false;
        for Audience { users, observation, noise, quantiser } in &mut self.audiences {
            let Some(&first) = users.first() else { continue };
            let mut rate = observation.disturb(message.rates.get(first), noise);
            if let Some(quantiser) = quantiser.as_mut().filter(|_| *arrives) {
                rate = quantiser.send(rate);
                message.is_settling |= quantiser.is_settling();
            }
            users.iter().for_each(|&user| message.rates.set(user, rate));
        }
    }

    fn send_indices(&mut self) {
        for (_, count) in &self.message.0.precoders {
            self.indices += 1;
            self.index_bits += u64::from(count.next_power_of_two().ilog2());
        }
    }

    fn send_matrices(&mut self, need: Need) -> Result<()> {
        self.disturb_matrices(need)?;
        let (message, arrives) = &mut self.message;
        let are_pilots = matches!(self.matrix_noise, Some((MatrixNoise::Pilots(_), _)));
        let is_hermitian = !are_pilots && need != Need::Channel;
        let count = |matrix: &Matrix| if is_hermitian { matrix.len() } else { 2 * matrix.len() };
        let is_shortened = !are_pilots && self.bits.is_none();
        let all = || message.matrices.iter().map(count).sum::<usize>() as u64;
        self.real_numbers += if is_shortened { message.least_numbers } else { all() };
        let Some(bits) = self.bits.filter(|_| *arrives) else { return Ok(()) };
        for (index, matrix) in (message.users.start..).zip(&mut message.matrices) {
            self.quantisers.resize(self.quantisers.len().max(index + 1), Vec::new());
            self.quantisers[index].resize(count(matrix), Quantiser::new(bits));
            round(matrix, is_hermitian, &mut self.quantisers[index]);
        }
        Ok(())
    }

    fn disturb_matrices(&mut self, need: Need) -> Result<()> {
        let Some((noise, streams)) = &mut self.matrix_noise else { return Ok(()) };
        let message = &mut self.message.0;
        message.known.clear();
        for (matrix, user) in message.matrices.iter_mut().zip(message.users.clone().cycle()) {
            let stream = &mut streams[user];
            match noise {
                MatrixNoise::Gaussian(deviation) if need == Need::Channel => {
                    *matrix += gaussian(matrix.nrows(), matrix.ncols(), stream).scale(*deviation);
                }
                MatrixNoise::Gaussian(deviation) => {
                    // The noise is on the gradient of one subband's own rate, which counts 1/n in the mean.
                    let subbands = subbands_of(matrix);
                    let draw = |_| gaussian_hermitian(matrix.nrows(), stream);
                    *matrix += side_by_side((0..subbands).map(draw)).scale(*deviation / subbands as f64);
                }
                MatrixNoise::Pilots(pilots) => {
                    let (seen, directions) = pilots.send(matrix, self.rx_antennas, stream)?;
                    *matrix = seen;
                    message.known.push(directions);
                }
            }
        }
        Ok(())
    }
}

/// Each real number has a quantiser of its own. Of Hermitian matrices side by side, the lower triangles are sent.
fn round(matrix: &mut Matrix, is_hermitian: bool, quantisers: &mut [Quantiser]) {
    let mut quantisers = quantisers.iter_mut();
    let mut send = |number: f64| quantisers.next().map_or(number, |quantiser| quantiser.send(number));
    let size = matrix.nrows();
    for column in 0..matrix.ncols() {
        let diagonal = column % size;
        for row in if is_hermitian { diagonal..size } else { 0..size } {
            let entry = matrix[(row, column)];
            let is_real = is_hermitian && row == diagonal;
            let decoded = Complex64::new(send(entry.re), if is_real { 0.0 } else { send(entry.im) });
            if is_hermitian {
                matrix[(diagonal, column - diagonal + row)] = decoded.conj();
            }
            matrix[(row, column)] = decoded;
        }
    }
}
