//! log det W for a network of any size.

use super::whitened::Whitened;
use crate::linalg::lanes::WIDTH;
use crate::linalg::logdet::Tiled;
use crate::linalg::octet::{ComplexOctet, Octet, OctetIsa};
use crate::linalg::profile::Slot;
use crate::linalg::{Complex64, ComplexLanes, Lanes, Profile, unrolled};

/// The planes of the three real products, in the order in which they are formed.
const MIXED: usize = 2;
const REAL: usize = 0;
const IMAGINARY: usize = 1;

/// Forms the lower triangle of W = D + B G† with B = G Q, in strips of rows, from three real products in place of four:
/// with P₁ = B_re G_reᵀ, P₂ = B_im G_imᵀ and P₃ = (B_re + B_im)(G_re − G_im)ᵀ, B G† = (P₁ + P₂) + i(P₃ − P₁ + P₂).
#[derive(Clone, Debug)]
pub struct Panels {
    blocks: usize,
    columns: usize,
    slots: Vec<Slot>,
    noise: Vec<f64>,
    /// G_re, G_im and G_re − G_im, indexed by [block of four rows][column].
    gains: [Vec<Lanes>; 3],
    /// B_re, B_im and B_re + B_im of one strip, indexed by [octet of rows][column].
    panel: [Vec<Octet>; 3],
    /// Every Q_k in full, column by column.
    covariances: Vec<Complex64>,
    pub received: Tiled,
}

impl Panels {
    pub fn new(network: &Whitened) -> Self {
        let (rows, columns) = network.gains.shape();
        let blocks = 2 * rows.div_ceil(2 * WIDTH);
        let plane = |part: fn(Complex64) -> f64| {
            let element = |index: usize| {
                Lanes::from_fn(|lane| {
                    let row = WIDTH * (index / columns) + lane;
                    if row < rows { part(network.gains[(row, index % columns)]) } else { 0.0 }
                })
            };
            (0..blocks * columns).map(element).collect()
        };
        let slots = network.layout.slots.clone();
        Self {
            blocks,
            columns,
            // Padding rows have unit noise and no signal, which leaves the determinant as it is.
            noise: (0..WIDTH * blocks).map(|row| network.noise.get(row).copied().unwrap_or(1.0)).collect(),
            gains: [plane(|z| z.re), plane(|z| z.im), plane(|z| z.re - z.im)],
            panel: std::array::from_fn(|_| vec![Octet::default(); 2 * columns]),
            covariances: vec![Complex64::ZERO; slots.iter().map(|slot| slot.antennas * slot.antennas).sum()],
            slots,
            received: Tiled::new(blocks),
        }
    }

    #[inline(always)]
    pub fn load(&mut self, rows: usize, entries: &[Complex64]) {
        let [re, im, difference] = &mut self.gains;
        for (column, entries) in entries.chunks_exact(rows).enumerate() {
            let (whole, rest) = entries.as_chunks::<WIDTH>();
            let last =
                (!rest.is_empty()).then(|| std::array::from_fn(|lane| rest.get(lane).copied().unwrap_or_default()));
            for (block, four) in whole.iter().chain(&last).enumerate() {
                let place = block * self.columns + column;
                re[place] = Lanes::from_fn(|lane| four[lane].re);
                im[place] = Lanes::from_fn(|lane| four[lane].im);
                difference[place] = re[place] - im[place];
            }
        }
    }

    /// Each entry is summed in the same order whatever the size of the tiles, so AVX2 and AVX-512 give the same bits.
    #[inline(always)]
    pub fn logdet<I: OctetIsa>(&mut self, isa: I, profile: &Profile) -> f64 {
        self.unpack(profile);
        for top in (0..self.blocks).step_by(if I::IS_WIDE { 4 } else { 2 }) {
            let octets = if I::IS_WIDE && top + 2 < self.blocks { 2 } else { 1 };
            for octet in 0..octets {
                self.fill_panel(isa, top, octet);
            }
            // One plane of the panel at a time stays in the first cache.
            for plane in [MIXED, REAL, IMAGINARY] {
                if !I::IS_WIDE {
                    for block in 0..top + 2 {
                        self.add_tile::<1, 1>(isa, plane, top, 0, block);
                    }
                    continue;
                }
                let last = octets - 1;
                for block in (0..top + 2 * octets).step_by(2) {
                    if octets == 2 && block <= top {
                        self.add_tile::<2, 2>(isa, plane, top, 0, block);
                    } else {
                        self.add_tile::<1, 2>(isa, plane, top, last, block);
                    }
                }
            }
        }
        for (row, &noise) in self.noise.iter().enumerate() {
            self.received.tile(row / WIDTH, row / WIDTH)[row % WIDTH].re.0[row % WIDTH] += noise;
        }
        self.received.logdet(isa)
    }

    #[inline(always)]
    fn unpack(&mut self, profile: &Profile) {
        let mut start = 0;
        for &slot in &self.slots {
            let size = slot.antennas;
            unrolled!(size in [2, 3, 4] => {
                let full = &mut self.covariances[start..][..size * size];
                for j in 0..size {
                    for i in 0..size {
                        full[j * size + i] = profile.entry(Slot { antennas: size, ..slot }, i, j);
                    }
                }
            });
            start += size * size;
        }
    }

    /// Works out eight rows of B, in the strip that starts at the block `top`.
    #[inline(always)]
    fn fill_panel(&mut self, isa: impl OctetIsa, top: usize, octet: usize) {
        let columns = self.columns;
        let upper = top + 2 * octet;
        let of = |plane: usize, block: usize| &self.gains[plane][block * columns..][..columns];
        let re = [of(REAL, upper), of(REAL, upper + 1)];
        let im = [of(IMAGINARY, upper), of(IMAGINARY, upper + 1)];
        let [panel_re, panel_im, panel_sum] = &mut self.panel;
        let panel_re = &mut panel_re[octet * columns..][..columns];
        let panel_im = &mut panel_im[octet * columns..][..columns];
        let panel_sum = &mut panel_sum[octet * columns..][..columns];
        let mut covariances = &self.covariances[..];
        let mut start = 0;
        for slot in &self.slots {
            let size = slot.antennas;
            unrolled!(size in [2, 3, 4, 8] => {
                let (covariance, later) = covariances.split_at(size * size);
                let re = [&re[0][start..][..size], &re[1][start..][..size]];
                let im = [&im[0][start..][..size], &im[1][start..][..size]];
                let panel_re = &mut panel_re[start..][..size];
                let panel_im = &mut panel_im[start..][..size];
                let panel_sum = &mut panel_sum[start..][..size];
                for j in 0..size {
                    let mut sum = ComplexOctet::zero(isa);
                    for i in 0..size {
                        let gain = ComplexOctet {
                            re: Octet([re[0][i], re[1][i]]).into(),
                            im: Octet([im[0][i], im[1][i]]).into(),
                        };
                        sum = sum.plus_product(isa, gain, covariance[j * size + i]);
                    }
                    let [upper, lower] = sum.halves();
                    panel_re[j] = sum.re.into();
                    panel_im[j] = sum.im.into();
                    panel_sum[j] = Octet([upper.re + upper.im, lower.re + lower.im]);
                }
                covariances = later;
            });
            start += size;
        }
    }

    /// Adds one plane's product to W, for so many octets of the strip from `first_octet` on, and so many blocks of
    /// columns from `first_block` on.
    #[inline(always)]
    fn add_tile<const OCTETS: usize, const BLOCKS: usize>(
        &mut self,
        isa: impl OctetIsa,
        plane: usize,
        top: usize,
        first_octet: usize,
        first_block: usize,
    ) {
        let left = &self.panel[plane][first_octet * self.columns..];
        let right = &self.gains[plane][first_block * self.columns..];
        let sums = real_tile::<_, OCTETS, BLOCKS>(isa, self.columns, left, right);
        for (octet, sums) in sums.iter().enumerate() {
            for (block, sums) in sums.iter().enumerate() {
                for half in 0..2 {
                    let row_block = top + 2 * (first_octet + octet) + half;
                    if row_block < first_block + block {
                        continue;
                    }
                    for (out, &sum) in self.received.tile(row_block, first_block + block).iter_mut().zip(sums) {
                        let Octet(halves) = sum.into();
                        let product = halves[half];
                        *out = match plane {
                            MIXED => ComplexLanes { re: Lanes::ZERO, im: product },
                            REAL => ComplexLanes { re: product, im: out.im - product },
                            _ => ComplexLanes { re: out.re + product, im: out.im + product },
                        };
                    }
                }
            }
        }
    }
}

/// A tile of a real product, by octet of rows, block of columns and column. It needs at least eight independent sums in
/// registers to keep two FMA units busy.
#[inline(always)]
fn real_tile<I: OctetIsa, const OCTETS: usize, const BLOCKS: usize>(
    isa: I,
    length: usize,
    left: &[Octet],
    right: &[Lanes],
) -> [[[I::Register; WIDTH]; BLOCKS]; OCTETS] {
    let left = [&left[..length], &left[(OCTETS - 1) * length..][..length]];
    let right = [&right[..length], &right[(BLOCKS - 1) * length..][..length]];
    let mut sums = [[[isa.splat(0.0); WIDTH]; BLOCKS]; OCTETS];
    for term in 0..length {
        for block in 0..BLOCKS {
            for (column, &value) in right[block][term].0.iter().enumerate() {
                let value = isa.splat(value);
                for octet in 0..OCTETS {
                    let sum = &mut sums[octet][block][column];
                    *sum = isa.wide_mul_add(left[octet][term].into(), value, *sum);
                }
            }
        }
    }
    sums
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::hermitian::{gaussian_hermitian, normalized_exp};
    use crate::linalg::lanes::Portable;
    use crate::linalg::octet::InHalves;
    use crate::linalg::{Isa, Matrix, gaussian, vectorized};
    use crate::network::formulas;
    use crate::testing::{assert_close, cases, stream};

    /// The tiles of AVX-512 with plain arithmetic, so that every processor tests them.
    #[derive(Clone, Copy)]
    struct PortableWide;

    impl InHalves for PortableWide {
        const TAKES_LARGE_TILES: bool = true;
    }

    impl Isa for PortableWide {
        fn mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
            Portable.mul_add(a, b, c)
        }

        fn neg_mul_add(self, a: Lanes, b: Lanes, c: Lanes) -> Lanes {
            Portable.neg_mul_add(a, b, c)
        }
    }

    proptest! {
        #![proptest_config(cases(60))]
        #[test]
        fn all_sizes_of_tile_give_the_same_bits_and_the_plain_rate(
            seed: u64, rows in 1..45usize, antennas in prop::collection::vec(1..10usize, 1..14),
        ) {
            let stream = &mut stream(seed);
            let gains: Vec<Matrix> = antennas.iter().map(|&size| gaussian(rows, size, stream)).collect();
            let covariances: Vec<Matrix> =
                antennas.iter().map(|&size| normalized_exp(&gaussian_hermitian(size, stream))).collect();
            let network = Whitened::new(gains.clone()).unwrap();
            let profile = Profile::from_matrices(&network.layout, &covariances);
            let mut panels = Panels::new(&network);
            let narrow = vectorized!(|isa| panels.logdet(isa, &profile));
            prop_assert_eq!(vectorized!(wide, |isa| panels.logdet(isa, &profile)), narrow);
            prop_assert_eq!(panels.logdet(PortableWide, &profile), panels.logdet(Portable, &profile));
            assert_close(network.rate(narrow).unwrap(), formulas::rate(&gains, &covariances), 1e-11);
        }
    }
}
