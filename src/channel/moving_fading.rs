//! Rayleigh and Kronecker fading from frame to frame.

use rand::{RngExt, SeedableRng};

use super::clarke::{Block, Clarke};
use super::fading::{CellLinks, Doppler, Kronecker};
use crate::error::Result;
use crate::linalg::{Complex64, vectorized};
use crate::network::{ChannelProcess, FrameCursor, Shape};
use crate::seed::{Seed, Stream, complex_normal};

pub struct MovingFading {
    shape: Shape,
    model: Kronecker,
    amplitudes: Vec<f64>,
    white: White,
}

enum White {
    Clarke(Clarke),
    /// A key for each user, from which each frame's stream is made.
    Fresh(Vec<u64>),
}

impl MovingFading {
    pub fn new(model: &Kronecker, shape: Shape, seed: Seed) -> Self {
        let entries = shape.layout.slots.iter().map(|slot| slot.antennas * shape.rx_antennas);
        let white = match model.fading.doppler {
            Doppler::Shift(doppler) => White::Clarke(Clarke::new(doppler, entries, seed)),
            Doppler::Named(_) => {
                White::Fresh((0..shape.users()).map(|user| seed.stream("fresh channels", user).random()).collect())
            }
        };
        Self { amplitudes: model.amplitudes(shape.users()), model: model.clone(), shape, white }
    }
}

impl ChannelProcess for MovingFading {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Box<dyn FrameCursor + '_> {
        Box::new(Follower { process: self, block: None, entries: vec![Complex64::ZERO; self.shape.entries()] })
    }
}

/// Each user's gains to all base stations, one below another. Those to its own are what a single cell would have.
pub struct MovingCells {
    shape: Shape,
    /// The user of each column.
    users: Vec<usize>,
    links: CellLinks,
    /// The fading of the users' own links, and then that of their links to each cell.
    fadings: Vec<MovingFading>,
}

impl MovingCells {
    pub fn new(model: &Kronecker, shape: Shape, links: CellLinks, seed: Seed) -> Self {
        let one = Shape { association: None, ..shape };
        let cells = links.association.cells();
        let seeds = (0..cells).map(|cell| seed.child(&format!("cell {cell}")));
        let slots = one.layout.slots.iter().enumerate();
        Self {
            users: slots.flat_map(|(user, slot)| std::iter::repeat_n(user, slot.antennas)).collect(),
            links,
            fadings: [seed].into_iter().chain(seeds).map(|seed| MovingFading::new(model, one.clone(), seed)).collect(),
            shape: Shape { rx_antennas: cells * one.rx_antennas, ..one },
        }
    }
}

impl ChannelProcess for MovingCells {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Box<dyn FrameCursor + '_> {
        let fadings = self.fadings.iter().map(MovingFading::start).collect();
        Box::new(Stacker { process: self, fadings, entries: Vec::new() })
    }
}

struct Stacker<'a> {
    process: &'a MovingCells,
    fadings: Vec<Box<dyn FrameCursor + 'a>>,
    entries: Vec<Complex64>,
}

impl FrameCursor for Stacker<'_> {
    fn frame(&mut self, frame: u64) -> Result<&[Complex64]> {
        let MovingCells { users, links, fadings, .. } = self.process;
        let rows = fadings[0].shape.rx_antennas;
        let frames = self.fadings.iter_mut().map(|fading| fading.frame(frame)).collect::<Result<Vec<_>>>()?;
        self.entries.clear();
        for (column, &user) in users.iter().enumerate() {
            for (cell, others) in frames[1..].iter().enumerate() {
                let entries = if cell == links.association.serving[user] { frames[0] } else { others };
                let factor = links.amplitudes[(cell, user)];
                self.entries.extend(entries[column * rows..][..rows].iter().map(|entry| entry * factor));
            }
        }
        Ok(&self.entries)
    }
}

struct Follower<'a> {
    process: &'a MovingFading,
    block: Option<Block>,
    entries: Vec<Complex64>,
}

impl FrameCursor for Follower<'_> {
    fn frame(&mut self, frame: u64) -> Result<&[Complex64]> {
        let MovingFading { shape, model, amplitudes, white } = self.process;
        let rows = shape.rx_antennas;
        let ranges = || {
            shape.layout.slots.iter().scan(0, |start, slot| {
                *start += rows * slot.antennas;
                Some(*start - rows * slot.antennas..*start)
            })
        };
        match white {
            White::Clarke(clarke) => {
                clarke.fill(frame, self.block.get_or_insert_with(|| clarke.block()), &mut self.entries)
            }
            White::Fresh(keys) => {
                for (key, own) in keys.iter().zip(ranges()) {
                    let mut stream = Stream::seed_from_u64(key.wrapping_add(frame));
                    for entry in &mut self.entries[own] {
                        *entry = complex_normal(&mut stream);
                    }
                }
            }
        }
        model.correlate_rows(&mut self.entries, rows);
        vectorized!(|_isa| {
            for (&amplitude, own) in amplitudes.iter().zip(ranges()) {
                model.correlate_columns(&mut self.entries[own], rows, amplitude);
            }
        });
        Ok(&self.entries)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::linalg::Layout;
    use crate::testing::assert_close;

    const USERS: usize = 6000;

    /// Of many users with 2 × 2 entries.
    fn frames(keys: &str, frames: &[u64]) -> Vec<Vec<Complex64>> {
        let model: Kronecker = serde_json::from_value(crate::input::yaml::parse(keys).unwrap()).unwrap();
        let process = MovingFading::new(&model, Shape::new(2, Layout::new(&[2; USERS])), Seed::default());
        let mut cursor = process.start();
        frames.iter().map(|&frame| cursor.frame(frame).unwrap().to_vec()).collect()
    }

    /// E[a_first · conj(b_second)] over the users.
    fn moment(a: &[Complex64], first: usize, b: &[Complex64], second: usize) -> Complex64 {
        a.chunks(4).zip(b.chunks(4)).map(|(a, b)| a[first] * b[second].conj()).sum::<Complex64>() / USERS as f64
    }

    #[test]
    fn power_and_spatial_correlation_are_the_same_in_every_frame() {
        for doppler in ["0.03", "iid"] {
            let keys = format!("{{snr_db: 10, rx_correlation: 0.9, tx_correlation: 0.4, doppler: {doppler}}}");
            for frame in frames(&keys, &[0, 1, 17, 1_000_000_000]) {
                for (entry, expected) in [(0, 1.0), (1, 0.9), (2, 0.4), (3, 0.36)] {
                    assert!((moment(&frame, 0, &frame, entry) / 10.0 - expected).norm() < 0.05);
                    assert_close(moment(&frame, entry, &frame, entry).re / 10.0, 1.0, 0.05);
                }
                assert!(moment(&frame, 0, &frame[4..], 0).norm() / 10.0 < 0.05, "users are independent");
                let square: Complex64 = frame.iter().step_by(4).map(|entry| entry * entry).sum();
                assert!(square.norm() / (10.0 * USERS as f64) < 0.05, "entries are circular");
                let fades = frame.iter().step_by(4).filter(|entry| entry.norm_sqr() < 1.0).count();
                assert_close(fades as f64 / USERS as f64, 1.0 - (-0.1f64).exp(), 0.015);
            }
        }
    }

    #[test]
    fn the_autocorrelation_is_j0_from_any_frame_on() {
        // scipy.special.j0(2π · 0.035 · lag)
        let expected = [(1, 0.98795), (5, 0.71983), (11, -0.00735), (17, -0.40100), (32, 0.30005), (100, -0.11961)];
        for start in [0, 12_345] {
            let lags: Vec<u64> = [0].into_iter().chain(expected.map(|(lag, _)| lag)).map(|lag| start + lag).collect();
            let found = frames("{doppler: 0.035}", &lags);
            for (later, (_, j0)) in found[1..].iter().zip(expected) {
                assert!((moment(later, 3, &found[0], 3) - j0).norm() < 0.04);
            }
        }
        let fresh = frames("{doppler: iid}", &[7, 8, 7]);
        assert!(moment(&fresh[0], 0, &fresh[1], 0).norm() < 0.04);
        assert_eq!(fresh[0], fresh[2]);
    }
}
