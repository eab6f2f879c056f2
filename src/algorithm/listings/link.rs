//! The plain twins of the link and of the screen for wild readings. They keep all their past.

use proptest::prelude::*;

use super::*;
use crate::feedback::{Link, Need, Observation};
use crate::linalg::Layout;
use crate::network::Shape;
use crate::testing::cases;

/// Messages are lists of real numbers.
pub struct PlainLink {
    pub delay: u64,
    loss: f64,
    bits: Option<i32>,
    /// By frame, from 0. It is None where nothing arrives.
    sent: Vec<Option<Vec<f64>>>,
    /// There is one for each number of a message.
    grids: Vec<Grid>,
}

#[derive(Clone, Default)]
struct Grid {
    value: f64,
    step: f64,
    levels: Vec<f64>,
    is_settled: bool,
}

impl Grid {
    fn send(&mut self, number: f64, bits: i32) -> f64 {
        let top = 2f64.powi(bits - 1) - 0.5;
        if self.levels.is_empty() {
            self.step = 32.0 / (top + 0.5);
        }
        let level = (((number - self.value) / self.step).floor() + 0.5).clamp(-top, top);
        self.value += level * self.step;
        self.levels.push(level);
        let is_bracketed = self.levels.iter().any(|own| own.abs() < top || *own != self.levels[0]);
        let first_outer = 2f64.powi(if bits <= 4 { bits - 2 } else { bits / 2 });
        let fine = self.value.abs() / 2048.0;
        if self.is_settled && bits == 1 {
            self.step *= if self.levels.ends_with(&[level, level]) { 1.8 } else { 0.8 };
        } else if self.is_settled && level.abs() > first_outer {
            self.step *= (level.abs() / first_outer).max(1.6);
        } else if self.is_settled {
            self.step *= if bits == 2 { 0.8 } else { 0.9 };
        } else if (is_bracketed && self.step <= fine) || self.levels.len() == 48 {
            self.is_settled = true;
        } else if is_bracketed {
            self.step = (self.step / (top + 0.5).max(2.0)).max(fine / 2.0);
        } else {
            self.step *= 2.0;
        }
        self.step =
            self.step.max(self.value.abs() / 2f64.powi(if bits < 16 { 24 + bits / 2 } else { bits })).max(1e-20);
        self.value
    }
}

impl PlainLink {
    pub fn new(keys: &Value) -> Self {
        let [delay, loss] = ["delay", "loss"].map(|key| keys[key].as_f64().unwrap_or(0.0));
        let bits = keys["bits"].as_i64().map(|bits| bits as i32);
        Self { delay: delay as u64, loss, bits, sent: Vec::new(), grids: Vec::new() }
    }

    fn is_lost(&self, frame: u64) -> bool {
        let mut stream = seed().stream("losses", usize::from(frame > 0));
        (0..frame.max(1)).map(|_| uniform(&mut stream)).last().unwrap() < self.loss
    }

    /// Sends this frame's numbers, and gives those that arrive now, with the frame that they are about. A learner takes
    /// no `rates` until their level is found.
    pub fn pass(&mut self, frame: u64, mut numbers: Vec<f64>, are_rates: bool) -> Option<(u64, Vec<f64>)> {
        let mut arrives = self.loss == 0.0 || !self.is_lost(frame);
        if let Some(bits) = self.bits.filter(|_| arrives) {
            self.grids.resize(numbers.len(), Grid::default());
            numbers.iter_mut().zip(&mut self.grids).for_each(|(number, grid)| *number = grid.send(*number, bits));
            arrives = !are_rates || self.grids.iter().all(|grid| grid.is_settled);
        }
        self.sent.resize(frame as usize, None);
        self.sent.push(arrives.then_some(numbers));
        let about = frame.checked_sub(self.delay)?;
        Some((about, self.sent[about as usize].clone()?))
    }

    /// The same for Hermitian matrices.
    pub fn pass_matrices(&mut self, frame: u64, matrices: &[Matrix]) -> Option<Vec<Matrix>> {
        let part = |matrix: &Matrix, i: usize, j: usize| if i >= j { matrix[(i, j)].re } else { matrix[(j, i)].im };
        let table =
            |matrix: &Matrix| nalgebra::DMatrix::from_fn(matrix.nrows(), matrix.nrows(), |i, j| part(matrix, i, j));
        let numbers = matrices.iter().flat_map(|matrix| table(matrix).as_slice().to_vec()).collect();
        let mut numbers = self.pass(frame, numbers, false)?.1.into_iter();
        let rebuilt = |like: &Matrix| {
            let size = like.nrows();
            let table = nalgebra::DMatrix::from_iterator(size, size, numbers.by_ref().take(size * size));
            let sign = |i: usize, j: usize| f64::from(i > j) - f64::from(i < j);
            Matrix::from_fn(size, size, |i, j| {
                Complex64::new(table[(i.max(j), i.min(j))], sign(i, j) * table[(i.min(j), i.max(j))])
            })
        };
        Some(matrices.iter().map(rebuilt).collect())
    }
}

/// One user's screen, where the opening has no wild reading.
#[derive(Clone, Default)]
pub struct PlainScreen {
    sound: Vec<f64>,
    forgiven_at: f64,
}

impl PlainScreen {
    pub fn take(&mut self, rate: f64) -> f64 {
        let now = self.sound.len() as f64 + 1.0;
        let last = self.sound.last().copied().unwrap_or(0.0);
        let is_far = now > 8.0 && last != 0.0 && !(0.5..=2.0).contains(&(rate / last));
        let is_sudden = || match self.squared_jump() {
            0.0 => rate == 0.0 || rate.abs() > 10.0 * last.abs(),
            usual => (rate - last).powi(2) > 100.0 * usual,
        };
        let is_wild = is_far && is_sudden() && self.forgiven_at < now + 32.0;
        if is_wild {
            self.forgiven_at = self.forgiven_at.max(now) + 5.0;
        }
        self.sound.push(if is_wild { last } else { rate });
        self.sound[self.sound.len() - 1]
    }

    fn squared_jump(&self) -> f64 {
        let mean = self.sound[0] + self.sound[..8].iter().map(|rate| rate - self.sound[0]).sum::<f64>() / 8.0;
        let first = self.sound[..8].iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() * 2.0 / 7.0;
        self.sound[7..].windows(2).fold(first, |square, pair| square + ((pair[1] - pair[0]).powi(2) - square) / 16.0)
    }
}

/// Whether a link with these keys delivers what its twin does with those.
fn agrees(keys: &Value, twins_keys: &Value, are_rates: bool) -> bool {
    let shape = Shape::new(2, Layout::new(&[2, 3]));
    let config = serde_json::from_value(keys.clone()).unwrap();
    let mut link = Link::new(config, Observation::default(), None, &shape, &shape.layout, seed());
    let mut twin = PlainLink::new(twins_keys);
    let stream = &mut seed().stream("numbers", 0);
    (1..150).all(|frame| {
        let rate = 7.3 + 0.1 * normal(stream);
        let matrices = vec![gaussian_hermitian(2, stream), gaussian_hermitian(3, stream)];
        link.outgoing().rates.fill(rate);
        link.outgoing().matrices.clone_from(&matrices);
        link.send(frame, if are_rates { Need::Rates } else { Need::Gradients(Default::default()) }).unwrap();
        if are_rates {
            let told = link.due().and_then(|message| message.settled_rates());
            return twin.pass(frame, vec![rate], true).map(|(_, own)| own[0]) == told.map(|own| own.get(1));
        }
        twin.pass_matrices(frame, &matrices).as_ref() == link.due().map(|message| &message.matrices)
    })
}

proptest! {
    #![proptest_config(cases(100))]
    #[test]
    fn the_link_is_its_twin_and_not_one_that_is_a_frame_late(
        delay in 0..20u64, loss in prop_oneof![Just(0.0), 0.0..0.6], bits in prop::option::of(1..33), are_rates: bool,
    ) {
        let keys = |delay: u64| json!({"delay": delay, "loss": loss, "bits": bits});
        prop_assert!(agrees(&keys(delay), &keys(delay), are_rates));
        prop_assert!(!agrees(&keys(delay + 1), &keys(delay), are_rates));
    }
}
