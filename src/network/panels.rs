//! log det W for a network of any size.

use super::whitened::Whitened;
use crate::linalg::lanes::WIDTH;
use crate::linalg::logdet::Tiled;
use crate::linalg::profile::Slot;
use crate::linalg::{Complex64, ComplexLanes, Isa, Lanes, Profile, unrolled};

/// Forms the lower triangle of W = D + B G† with B = G Q, eight rows at a time, from three real products in place of
/// four: with P₁ = B_re G_reᵀ, P₂ = B_im G_imᵀ and P₃ = (B_re + B_im)(G_re − G_im)ᵀ, B G† = (P₁ + P₂) + i(P₃ − P₁ + P₂).
#[derive(Clone, Debug)]
pub struct Panels {
    blocks: usize,
    columns: usize,
    slots: Vec<Slot>,
    noise: Vec<f64>,
    /// G_re, G_im and G_re − G_im, indexed by [block of four rows][column].
    gains: [Vec<Lanes>; 3],
    /// B_re, B_im and B_re + B_im of two blocks, indexed by column.
    panel: [Vec<[Lanes; 2]>; 3],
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
            panel: std::array::from_fn(|_| vec![[Lanes::ZERO; 2]; columns]),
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

    #[inline(always)]
    pub fn logdet(&mut self, isa: impl Isa, profile: &Profile) -> f64 {
        self.unpack(profile);
        for top in (0..self.blocks).step_by(2) {
            let mut column = 0;
            let mut entry = 0;
            for user in 0..self.slots.len() {
                let size = self.slots[user].antennas;
                unrolled!(size in [2, 3, 4, 8] => self.fill_panel(isa, size, top, column, entry));
                column += size;
                entry += size * size;
            }
            for block in 0..top + 2 {
                self.store_tiles(isa, top, block);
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

    /// One user's columns of B, for the rows of blocks `top` and `top + 1`.
    #[inline(always)]
    fn fill_panel(&mut self, isa: impl Isa, size: usize, top: usize, column: usize, entry: usize) {
        let covariance = &self.covariances[entry..][..size * size];
        let of = |plane: usize, block: usize| &self.gains[plane][block * self.columns + column..][..size];
        let re = [of(0, top), of(0, top + 1)];
        let im = [of(1, top), of(1, top + 1)];
        let [panel_re, panel_im, panel_sum] = &mut self.panel;
        let panel_re = &mut panel_re[column..][..size];
        let panel_im = &mut panel_im[column..][..size];
        let panel_sum = &mut panel_sum[column..][..size];
        for j in 0..size {
            let mut sums = [ComplexLanes::default(); 2];
            for i in 0..size {
                let weight = ComplexLanes::splat(covariance[j * size + i].re, covariance[j * size + i].im);
                for half in 0..2 {
                    sums[half] =
                        sums[half].plus_product(isa, ComplexLanes { re: re[half][i], im: im[half][i] }, weight);
                }
            }
            panel_re[j] = [sums[0].re, sums[1].re];
            panel_im[j] = [sums[0].im, sums[1].im];
            panel_sum[j] = [sums[0].re + sums[0].im, sums[1].re + sums[1].im];
        }
    }

    #[inline(always)]
    fn store_tiles(&mut self, isa: impl Isa, top: usize, block: usize) {
        let range = block * self.columns..(block + 1) * self.columns;
        let first = real_tile(isa, &self.panel[0], &self.gains[0][range.clone()]);
        let second = real_tile(isa, &self.panel[1], &self.gains[1][range.clone()]);
        let third = real_tile(isa, &self.panel[2], &self.gains[2][range]);
        for half in 0..2 {
            if top + half >= block {
                for (column, out) in self.received.tile(top + half, block).iter_mut().enumerate() {
                    let p1 = first[column][half];
                    let p2 = second[column][half];
                    let p3 = third[column][half];
                    *out = ComplexLanes { re: p1 + p2, im: p3 - p1 + p2 };
                }
            }
        }
    }
}

/// Eight rows by four columns of a real product. Its eight independent sums keep both FMA units busy.
#[inline(always)]
fn real_tile(isa: impl Isa, left: &[[Lanes; 2]], right: &[Lanes]) -> [[Lanes; 2]; WIDTH] {
    let mut sums = [[Lanes::ZERO; 2]; WIDTH];
    for (rows, columns) in left.iter().zip(right) {
        for (sum, &value) in sums.iter_mut().zip(&columns.0) {
            let value = Lanes::splat(value);
            *sum = [isa.mul_add(rows[0], value, sum[0]), isa.mul_add(rows[1], value, sum[1])];
        }
    }
    sums
}
