//! A drop over frames and subcarriers. A path turns at the rate (v · its direction at the user)/λ, and across the band by
//! exp(−2πi f τ).

use std::f64::consts::{PI, TAU};

use super::Settings;
use super::drop::Path;
use super::geometry::{LIGHT_SPEED, Position};
use crate::error::Result;
use crate::linalg::lanes::{WIDTH, turn_all};
use crate::linalg::octet::{ComplexOctet, Octet, OctetIsa};
use crate::linalg::{Complex64, ComplexLanes, Lanes, Layout, unrolled, vectorized};
use crate::network::{ChannelProcess, FrameCursor, Shape};

/// Rounding errors of the turning are dropped after so many frames.
const ANCHOR_SPACING: u64 = 1 << 10;
/// The rows of one [`Octet`].
const ROWS: usize = 2 * WIDTH;

/// One user's paths. Whatever is in lanes of paths is padded with silent ones.
pub struct Traveller {
    antennas: usize,
    rx_antennas: usize,
    /// Each path's response on the first half of the base station's array, against the array's middle: by block of rows,
    /// and then by path, with real and imaginary parts apart. The second half has the conjugates, which halves the work.
    at_bs: Vec<[Octet; 2]>,
    /// Each path in frame 0 on the first subcarrier, and its Doppler shift in turns a frame.
    starts: Vec<(Complex64, f64)>,
    /// What the next frame, subcarrier and transmit antenna multiply each path by.
    per_frame: Vec<ComplexLanes>,
    per_subcarrier: Vec<ComplexLanes>,
    per_antenna: Vec<ComplexLanes>,
}

fn in_lanes(values: impl Iterator<Item = Complex64>) -> Vec<ComplexLanes> {
    let pack = |four: &[Complex64]| {
        let at = |lane: usize| four.get(lane).copied().unwrap_or_default();
        ComplexLanes { re: Lanes::from_fn(|lane| at(lane).re), im: Lanes::from_fn(|lane| at(lane).im) }
    };
    values.collect::<Vec<_>>().chunks(WIDTH).map(pack).collect()
}

impl Traveller {
    /// `axis` is that of the user's array, and `direction` that of its travel.
    pub fn new(
        settings: &Settings,
        paths: &[Path],
        [rx_antennas, antennas]: [usize; 2],
        axis: Position,
        direction: Position,
    ) -> Self {
        let carrier_mhz = settings.carrier_ghz * 1000.0;
        let spacing_mhz = settings.bandwidth_mhz / settings.subcarriers as f64;
        let first_mhz = carrier_mhz - spacing_mhz * (settings.subcarriers - 1) as f64 / 2.0;
        let wavelengths_a_frame = settings.speed_kmh / 3.6 * settings.frame_ms / 1000.0 * carrier_mhz / LIGHT_SPEED;
        let middle = (rx_antennas - 1) as f64 / 2.0;
        let start = |path: &Path| {
            let phases = Complex64::cis(-TAU * first_mhz * path.delay) * Complex64::cis(PI * path.at_bs.x * middle);
            let value = path.amplitude * settings.amplitude() * phases;
            (value, wavelengths_a_frame * path.at_user.dot(&direction))
        };
        let starts: Vec<(Complex64, f64)> = paths.iter().map(start).collect();
        let mut at_bs = Vec::new();
        for top in (0..rx_antennas.div_ceil(2)).step_by(ROWS) {
            for path in paths {
                let rows =
                    in_lanes((top..top + ROWS).map(|row| Complex64::cis(PI * path.at_bs.x * (row as f64 - middle))));
                at_bs.push([Octet([rows[0].re, rows[1].re]), Octet([rows[0].im, rows[1].im])]);
            }
            at_bs.resize(at_bs.len().next_multiple_of(WIDTH), Default::default());
        }
        Self {
            antennas,
            rx_antennas,
            at_bs,
            per_frame: in_lanes(starts.iter().map(|(_, shift)| Complex64::cis(TAU * shift))),
            per_subcarrier: in_lanes(paths.iter().map(|path| Complex64::cis(-TAU * spacing_mhz * path.delay))),
            per_antenna: in_lanes(paths.iter().map(|path| Complex64::cis(PI * path.at_user.dot(&axis)))),
            starts,
        }
    }

    fn at(&self, frame: u64) -> Vec<ComplexLanes> {
        in_lanes(self.starts.iter().map(|(start, shift)| start * Complex64::cis(TAU * (shift * frame as f64).fract())))
    }

    /// The gain matrix on one subcarrier, from the paths' weights at each antenna.
    #[inline(always)]
    fn add_up<I: OctetIsa>(&self, isa: I, weights: &[ComplexLanes], gains: &mut [Complex64]) {
        let mut antenna = 0;
        while antenna < self.antennas {
            let weights = &weights[antenna * self.per_frame.len()..];
            let gains = &mut gains[antenna * self.rx_antennas..];
            let together = if I::IS_WIDE { (self.antennas - antenna).min(4) } else { 1 };
            match together {
                1 => self.add_up_columns::<I, 1>(isa, weights, gains),
                2 => self.add_up_columns::<I, 2>(isa, weights, gains),
                3 => self.add_up_columns::<I, 3>(isa, weights, gains),
                _ => self.add_up_columns::<I, 4>(isa, weights, gains),
            }
            antenna += together;
        }
    }

    /// The sums of so many columns stay in registers at once.
    #[inline(always)]
    fn add_up_columns<I: OctetIsa, const COLUMNS: usize>(
        &self,
        isa: I,
        weights: &[ComplexLanes],
        gains: &mut [Complex64],
    ) {
        let length = self.per_frame.len();
        let weights = &weights[..COLUMNS * length];
        for (block, top) in (0..self.rx_antennas.div_ceil(2)).step_by(ROWS).enumerate() {
            // The weights summed with the responses' real parts, and with their imaginary parts.
            let mut sums = [[ComplexOctet::zero(isa); 2]; COLUMNS];
            let responses = self.at_bs[block * WIDTH * length..][..WIDTH * length].as_chunks::<WIDTH>().0;
            for (four, responses) in responses.iter().enumerate() {
                for (lane, response) in responses.iter().enumerate() {
                    for (column, sums) in sums.iter_mut().enumerate() {
                        let weight = weights[column * length + four].lane(lane);
                        for (sum, &part) in sums.iter_mut().zip(response) {
                            sum.re = isa.wide_mul_add(part.into(), isa.splat(weight.re), sum.re);
                            sum.im = isa.wide_mul_add(part.into(), isa.splat(weight.im), sum.im);
                        }
                    }
                }
            }
            for (column, [even, odd]) in sums.into_iter().enumerate() {
                let column = &mut gains[column * self.rx_antennas..][..self.rx_antennas];
                let even = even.halves();
                let odd = odd.halves();
                store_mirrored(even[0], odd[0], top, column);
                store_mirrored(even[1], odd[1], top + WIDTH, column);
            }
        }
    }
}

/// Four rows from `first` on get even + i·odd, and their mirror images in the column get even − i·odd.
#[inline(always)]
fn store_mirrored(even: ComplexLanes, odd: ComplexLanes, first: usize, column: &mut [Complex64]) {
    let upper = ComplexLanes { re: even.re - odd.im, im: even.im + odd.re };
    let lower = ComplexLanes { re: even.re + odd.im, im: even.im - odd.re };
    let rows = column.len();
    let count = rows.div_ceil(2).saturating_sub(first).min(WIDTH);
    if count == 0 {
        return;
    }
    unrolled!(count in [4] => {
        for (lane, entry) in column[rows - first - count..][..count].iter_mut().enumerate() {
            *entry = lower.lane(count - 1 - lane);
        }
        for (lane, entry) in column[first..][..count].iter_mut().enumerate() {
            *entry = upper.lane(lane);
        }
    });
}

pub struct MovingDrop {
    shape: Shape,
    users: Vec<Traveller>,
}

impl MovingDrop {
    pub fn new(settings: &Settings, users: Vec<Traveller>) -> Self {
        let layout = Layout::new(&users.iter().map(|user| user.antennas).collect::<Vec<_>>());
        let still = Shape::new(users[0].rx_antennas, layout);
        let shape = Shape { subcarriers: settings.subcarriers, moves: settings.moves(), ..still };
        Self { shape, users }
    }
}

impl ChannelProcess for MovingDrop {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Box<dyn FrameCursor + '_> {
        let entries = vec![Complex64::ZERO; self.shape.subcarriers * self.shape.entries()];
        Box::new(Follower { drop: self, next: 0, paths: Vec::new(), weights: Vec::new(), entries })
    }
}

struct Follower<'a> {
    drop: &'a MovingDrop,
    /// A frame, and each user's paths in it.
    next: u64,
    paths: Vec<Vec<ComplexLanes>>,
    /// One user's paths on one subcarrier, at each of its antennas.
    weights: Vec<ComplexLanes>,
    entries: Vec<Complex64>,
}

impl Follower<'_> {
    #[inline(always)]
    fn advance(&mut self, isa: impl OctetIsa) {
        let shape = &self.drop.shape;
        let per_subcarrier = self.entries.len() / shape.subcarriers;
        let mut start = 0;
        for (user, paths) in self.drop.users.iter().zip(&mut self.paths) {
            let size = shape.rx_antennas * user.antennas;
            let length = paths.len();
            self.weights.resize(user.antennas * length, ComplexLanes::default());
            self.weights[..length].copy_from_slice(paths);
            for subcarrier in self.entries.chunks_exact_mut(per_subcarrier) {
                for antenna in 1..user.antennas {
                    let (before, own) = self.weights[(antenna - 1) * length..].split_at_mut(length);
                    for ((own, &before), &turn) in own.iter_mut().zip(&*before).zip(&user.per_antenna) {
                        *own = ComplexLanes::default().plus_product(isa, before, turn);
                    }
                }
                user.add_up(isa, &self.weights, &mut subcarrier[start..][..size]);
                turn_all(isa, &mut self.weights[..length], &user.per_subcarrier);
            }
            turn_all(isa, paths, &user.per_frame);
            start += size;
        }
    }
}

impl FrameCursor for Follower<'_> {
    fn frame(&mut self, frame: u64) -> Result<&[Complex64]> {
        if frame != self.next || frame.is_multiple_of(ANCHOR_SPACING) {
            self.paths = self.drop.users.iter().map(|user| user.at(frame)).collect();
        }
        self.next = frame + 1;
        vectorized!(wide, |isa| self.advance(isa));
        Ok(&self.entries)
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::super::drop::Environment;
    use super::super::geometry::random_heading;
    use super::*;
    use crate::channel::Dimensions;
    use crate::input::OneOrMany;
    use crate::seed::Seed;
    use crate::testing::{assert_close, assert_same, cases};

    fn one_user(rx_antennas: usize, tx_antennas: usize) -> Dimensions {
        Dimensions { cells: None, users: 1, rx_antennas, tx_antennas: OneOrMany::One(tx_antennas) }
    }

    proptest! {
        #![proptest_config(cases(30))]
        /// The plain twin is the static response, with every path lengthened as the user's step lengthens it.
        #[test]
        fn a_frame_is_the_static_drop_with_its_paths_turned(
            seed: u64, rows in 1..20usize, columns in 1..7usize, subcarriers in 1..5usize, last in 0..1100u64,
        ) {
            let seed = Seed::new(seed, 0);
            let settings = Settings { speed_kmh: 36.0, frame_ms: 2.0, subcarriers, ..Settings::default() };
            let process = settings.process(&one_user(rows, columns), seed);
            let mut cursor = process.start();
            (0..last).for_each(|frame| drop(cursor.frame(frame)));
            let found = cursor.frame(last).unwrap();

            let environment = Environment::new(&settings, seed);
            let step = random_heading(&mut seed.stream("direction of travel", 0)) * 0.02 * last as f64;
            for (index, found) in found.chunks(columns * rows).enumerate() {
                let offset_mhz = 11.2 * ((index as f64 + 0.5) / subcarriers as f64 - 0.5);
                let mut stream = seed.stream("channel", 0);
                let mut paths = environment.paths(settings.place_user(&mut stream), &mut stream);
                for path in &mut paths {
                    path.amplitude *= Complex64::cis(-TAU * offset_mhz * path.delay);
                    path.delay -= path.at_user.dot(&step) / LIGHT_SPEED;
                }
                let expected = environment.response(&paths, rows, columns, &mut stream).scale(settings.amplitude());
                assert_same(&process.shape().matrices(found)[0], &expected, 1e-9 * expected.norm());
            }
        }
    }

    /// For each of many drops: its first entry in some frames, on all subcarriers, over the root of its paths' power.
    fn normalised(settings: &Settings, frames: &[u64]) -> Vec<(Vec<Vec<Complex64>>, Vec<Path>)> {
        let drop = |run: u64| {
            let seed = Seed::new(1, run);
            let mut stream = seed.stream("channel", 0);
            let paths = Environment::new(settings, seed).paths(settings.place_user(&mut stream), &mut stream);
            let root = settings.amplitude() * paths.iter().map(|path| path.amplitude.norm_sqr()).sum::<f64>().sqrt();
            let process = settings.process(&one_user(1, 1), seed);
            let mut cursor = process.start();
            let scaled = |&frame: &u64| cursor.frame(frame).unwrap().iter().map(|entry| entry / root).collect();
            (frames.iter().map(scaled).collect(), paths)
        };
        (0..2500).map(drop).collect()
    }

    #[test]
    fn a_walker_keeps_its_power_and_forgets_as_j0_says() {
        // 3 km/h at 2.5 GHz is 0.0347 turns in 5 ms. Paths arrive almost level, and the direction of travel is uniform.
        let drops = normalised(&Settings { speed_kmh: 3.0, ..Settings::default() }, &[0, 5, 11, 17, 5000]);
        let moment = |a: usize, b: usize| {
            drops.iter().map(|(frames, _)| frames[a][0] * frames[b][0].conj()).sum::<Complex64>() / 2500.0
        };
        for (later, j0) in [(0, 1.0), (1, 0.724), (2, 0.003), (3, -0.399)] {
            assert!((moment(later, 0) - j0).norm() < 0.07, "{}", moment(later, 0));
        }
        assert_close(moment(4, 4).re, 1.0, 0.07);
    }

    #[test]
    fn near_subcarriers_differ_as_the_delay_spread_says() {
        // Once the mean delay's turn is taken out, E|H(f + Δ) − H(f)|² is (2πΔσ_τ)² for a small Δ.
        let spacing_mhz = 0.005;
        let drops =
            normalised(&Settings { subcarriers: 2, bandwidth_mhz: 2.0 * spacing_mhz, ..Settings::default() }, &[0]);
        let ratio = |(frames, paths): &(Vec<Vec<Complex64>>, Vec<Path>)| {
            let weighted = |of: &dyn Fn(f64) -> f64| {
                paths.iter().map(|path| path.amplitude.norm_sqr() * of(path.delay)).sum::<f64>()
            };
            let mean = weighted(&|delay| delay) / weighted(&|_| 1.0);
            let variance = weighted(&|delay| (delay - mean).powi(2)) / weighted(&|_| 1.0);
            let change = frames[0][1] * Complex64::cis(TAU * spacing_mhz * mean) - frames[0][0];
            change.norm_sqr() / ((TAU * spacing_mhz).powi(2) * variance)
        };
        assert_close(drops.iter().map(ratio).sum::<f64>() / 2500.0, 1.0, 0.07);
    }
}
