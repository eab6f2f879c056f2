//! Covariances near the optimum of many subbands, by a primal-dual interior-point method.
//!
//! Where a subband has few antennas for its users, it is nearly a matter of choice who gets it. Water-filling settles the
//! closest of those choices slowly, and more subbands have closer ones. This method takes about 20 steps for any number.
//!
//! Each covariance Q has a dual matrix Z, and each user a price ν for its power. Newton's steps solve ∇ + Z = νI and QZ = μI,
//! while μ falls to 0. Q and Z are kept in the scaling of Nesterov and Todd (1998): Q = R D R†, and R† Z R = D, for a diagonal
//! D. The Hessian of a subband is B Bᵀ for a B with few columns, and only the prices couple the subbands.

use faer::linalg::solvers::{Llt, Solve};
use faer::{Col, Mat, Side};

use crate::error::{Error, Result};
use crate::linalg::blocks::side_by_side;
use crate::linalg::{Complex64, Matrix, eigen, symmetrized};
use crate::network::{NetworkSet, TOLERANCE};
use crate::progress::Progress;

/// With fewer subbands than this, or than B has columns, water-filling alone is quicker.
const FEWEST_SUBBANDS: usize = 16;
/// The work grows with the cube of the users, and of the columns of B.
const MOST_USERS: usize = 256;
const MOST_COLUMNS: usize = 400;
const MOST_STEPS: usize = 60;
/// A step goes at most this share of the way to where a matrix would become singular.
const REACH: f64 = 0.95;

/// A weighted sum rate, or its ratio to the consumed power.
pub struct Goal<'a> {
    pub weights: &'a [f64],
    /// The circuit power of all users together, if the goal is energy efficiency.
    pub fixed_power: Option<f64>,
}

/// One user's Q and Z in one subband.
#[derive(Clone)]
struct Pair {
    root: Matrix,
    diagonal: Vec<f64>,
}

struct State<'a> {
    goal: Goal<'a>,
    /// The gains, by subband, subcarrier and user.
    gains: Vec<Vec<&'a [Matrix]>>,
    /// The terms of the weighted rate: a factor, and the least weight among the users that are heard.
    terms: Vec<(f64, f64)>,
    /// By subband and user.
    pairs: Vec<Vec<Pair>>,
    prices: Vec<f64>,
    /// The weighted rate before the latest step.
    rate: f64,
}

/// Newton's equations of one subband, (I + B Bᵀ) x = r − C Δν, where x has the scaled steps of all users.
struct Equations {
    rate: f64,
    low_rank: Mat<f64>,
    core: Llt<f64>,
    /// r, without the price of energy.
    residual: Col<f64>,
    /// C, which has a column for each user's power.
    powers: Mat<f64>,
}

/// None where water-filling does as well. The result is only a start: it has no certificate, and may be slightly infeasible.
pub fn approach(networks: &NetworkSet, goal: Goal, progress: Progress) -> Result<Option<Vec<Matrix>>> {
    let Some(mut state) = State::new(networks, goal) else { return Ok(None) };
    let mut centring = 0.3;
    for _ in 0..MOST_STEPS {
        progress.check_cancelled()?;
        // Rounding may stop the steps early, and water-filling then goes on from there.
        let Ok(length) = state.step(centring * state.complementarity()) else { break };
        centring = (1.0 - length).clamp(0.1, 0.8);
        if state.is_close() {
            break;
        }
    }
    let of_user = |user: usize| side_by_side(state.pairs.iter().map(|pairs| pairs[user].covariance()));
    Ok(Some((0..state.prices.len()).map(of_user).collect()))
}

impl<'a> State<'a> {
    fn new(networks: &'a NetworkSet, goal: Goal<'a>) -> Option<Self> {
        let gains: Vec<Vec<&[Matrix]>> = networks.parts.iter().map(NetworkSet::gains).collect();
        let mut levels: Vec<f64> = goal.weights.iter().copied().chain([0.0]).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        let terms: Vec<(f64, f64)> = levels.windows(2).map(|pair| (pair[1] - pair[0], pair[1])).collect();
        let columns = terms.len() * gains.first()?.len() * networks.shape.rx_antennas.pow(2);
        let antennas = networks.shape.tx_antennas();
        if !(1..=MOST_COLUMNS).contains(&columns)
            || gains.len() < FEWEST_SUBBANDS.max(columns)
            || antennas.len() > MOST_USERS
        {
            return None;
        }
        // At any SNR, the rate's gradient is at most about the receive antennas over the users.
        let strongest =
            gains.iter().flatten().flat_map(|gains| gains.iter().map(Matrix::norm_squared)).fold(0.0, f64::max);
        let dual = levels.last()? * strongest.min(networks.shape.rx_antennas as f64 / antennas.len() as f64);
        let power = if goal.fixed_power.is_some() { 0.5 } else { 1.0 };
        let pair = |&size: &usize| {
            let primal = power / size as f64;
            let root = Matrix::identity(size, size).scale((primal / dual).powf(0.25));
            Pair { root, diagonal: vec![(primal * dual).sqrt(); size] }
        };
        let pairs = vec![antennas.iter().map(pair).collect(); gains.len()];
        (dual > TOLERANCE).then(|| Self {
            goal,
            gains,
            terms,
            pairs,
            prices: vec![2.0 * dual; antennas.len()],
            rate: 0.0,
        })
    }

    /// The mean eigenvalue of QZ, which is μ on the central path.
    fn complementarity(&self) -> f64 {
        let values = || self.pairs.iter().flatten().flat_map(|pair| &pair.diagonal);
        values().map(|value| value * value).sum::<f64>() / values().count() as f64
    }

    /// On the central path, the certificate is μ for each antenna.
    fn is_close(&self) -> bool {
        let antennas: usize = self.pairs[0].iter().map(|pair| pair.diagonal.len()).sum();
        let share = self.goal.fixed_power.map_or(1.0, |fixed| fixed / (fixed + self.powers().iter().sum::<f64>()));
        self.complementarity() * antennas as f64 <= 0.1 * TOLERANCE * share * self.rate
    }

    /// The share of its power that each user spends.
    fn powers(&self) -> Vec<f64> {
        let of_user = |user: usize| self.pairs.iter().map(|pairs| pairs[user].power()).sum::<f64>();
        (0..self.prices.len()).map(|user| of_user(user) / self.pairs.len() as f64).collect()
    }

    /// Takes a step towards the point of the central path with μ = `target`, and gives the step's length.
    fn step(&mut self, target: f64) -> Result<f64> {
        let (users, subbands) = (self.prices.len(), self.pairs.len() as f64);
        let mut schur = Mat::<f64>::zeros(users, users);
        let mut right = Col::<f64>::zeros(users);
        self.rate = 0.0;
        for subband in 0..self.pairs.len() {
            let equations = self.equations(subband, target)?;
            let solved = equations.solve(&equations.powers);
            schur += equations.powers.transpose() * &solved / subbands;
            right += solved.transpose() * &equations.residual / subbands;
            self.rate += equations.rate / subbands;
        }
        // The efficiency so far is a further price of power (Dinkelbach).
        let powers = self.powers();
        let efficiency = self.goal.fixed_power.map_or(0.0, |fixed| self.rate / (fixed + powers.iter().sum::<f64>()));
        right -= &schur * Col::full(users, efficiency);
        let saves_power = self.goal.fixed_power.is_some();
        for user in 0..users {
            right[user] += powers[user] - 1.0;
            if saves_power {
                schur[(user, user)] += (1.0 - powers[user]) / self.prices[user];
                right[user] += target / self.prices[user];
            }
        }
        let price_steps = schur.partial_piv_lu().solve(&right);

        // The largest share of itself that a whole step would take from anything that must stay positive.
        let mut loss = 0f64;
        for user in (0..users).filter(|_| saves_power) {
            let of_price = price_steps[user] / self.prices[user];
            let of_spare_power = target / (self.prices[user] * (1.0 - powers[user])) - 1.0 - of_price;
            loss = loss.max(-of_price).max(-of_spare_power);
        }
        let mut steps = Vec::new();
        for (subband, pairs) in self.pairs.iter().enumerate() {
            // The equations of all subbands would not fit the memory, so they are made again.
            let equations = self.equations(subband, target)?;
            let right = &equations.residual - &equations.powers * (&price_steps + Col::full(users, efficiency));
            let solved = equations.solve(&right.as_mat().to_owned());
            let mut entries = solved.col_as_slice(0);
            for pair in pairs {
                let (own, rest) = entries.split_at(pair.root.len());
                let step = hermitian(own, pair.root.nrows());
                loss = loss.max(pair.loss(&step)?).max(pair.loss(&pair.dual_step(&step, target))?);
                steps.push(step);
                entries = rest;
            }
        }
        let length = (REACH / loss).min(1.0);
        let moved = self.pairs.iter().flatten().zip(&steps).map(|(pair, step)| pair.moved(step, target, length));
        self.pairs = moved.collect::<Result<Vec<Pair>>>()?.chunks(users).map(<[Pair]>::to_vec).collect();
        self.prices.iter_mut().zip(price_steps.iter()).for_each(|(price, step)| *price += length * step);
        Ok(length)
    }

    fn equations(&self, subband: usize, target: f64) -> Result<Equations> {
        let (pairs, band) = (&self.pairs[subband], &self.gains[subband]);
        let rx_antennas = band[0][0].nrows();
        let area = rx_antennas * rx_antennas;
        let starts: Vec<usize> =
            pairs.iter().scan(0, |end, pair| Some(std::mem::replace(end, *end + pair.root.len()))).collect();
        let unknowns = pairs.iter().map(|pair| pair.root.len()).sum();
        let mut low_rank = Mat::zeros(unknowns, self.terms.len() * band.len() * area);
        let mut residual = Col::zeros(unknowns);
        let mut powers = Mat::zeros(unknowns, pairs.len());
        for (user, pair) in pairs.iter().enumerate() {
            let gram = pair.root.ad_mul(&pair.root);
            for (place, entry) in gram.iter().enumerate() {
                powers[(starts[user] + place, user)] = coordinate(*entry);
                residual[starts[user] + place] = -self.prices[user] * coordinate(*entry);
            }
            for (mode, value) in pair.diagonal.iter().enumerate() {
                residual[starts[user] + mode * (pair.diagonal.len() + 1)] += target / value;
            }
        }
        let mut rate = 0.0;
        let networks = self.terms.iter().flat_map(|term| band.iter().map(move |gains| (term, gains)));
        for (index, (&(factor, least_weight), gains)) in networks.enumerate() {
            let share = factor / band.len() as f64;
            let heard = (0..pairs.len()).filter(|&user| self.goal.weights[user] >= least_weight);
            let scaled: Vec<(usize, Matrix)> = heard.map(|user| (user, &gains[user] * &pairs[user].root)).collect();
            let mut received = Matrix::identity(rx_antennas, rx_antennas);
            for (user, gain) in &scaled {
                for (beam, &power) in gain.column_iter().zip(&pairs[*user].diagonal) {
                    received.gerc(power.into(), &beam, &beam, Complex64::ONE);
                }
            }
            let modes = eigen(&received)?;
            rate += share * modes.values.iter().map(|value| value.ln()).sum::<f64>();
            let whitening = modes.map(|value| value.sqrt().recip());
            for (user, gain) in &scaled {
                let whitened = &whitening * gain;
                for (place, entry) in whitened.ad_mul(&whitened).iter().enumerate() {
                    residual[starts[*user] + place] += share * coordinate(*entry);
                    for column in 0..area {
                        low_rank[(starts[*user] + place, index * area + column)] =
                            share.sqrt() * coupling(&whitened, place, column);
                    }
                }
            }
        }
        let core = Mat::<f64>::identity(low_rank.ncols(), low_rank.ncols()) + low_rank.transpose() * &low_rank;
        let core = core.llt(Side::Lower).map_err(|_| Error::numerical("Newton's equations are singular"))?;
        Ok(Equations { rate, low_rank, core, residual, powers })
    }
}

impl Equations {
    /// (I + B Bᵀ)⁻¹ times some columns, by Woodbury's identity.
    fn solve(&self, columns: &Mat<f64>) -> Mat<f64> {
        columns - &self.low_rank * self.core.solve(self.low_rank.transpose() * columns)
    }
}

impl Pair {
    fn scaled(&self, function: impl Fn(f64) -> f64) -> Matrix {
        let size = self.diagonal.len();
        Matrix::from_fn(
            size,
            size,
            |row, column| if row == column { function(self.diagonal[row]).into() } else { Complex64::ZERO },
        )
    }

    fn covariance(&self) -> Matrix {
        symmetrized(&self.root * self.scaled(|value| value) * self.root.adjoint())
    }

    fn power(&self) -> f64 {
        self.root.column_iter().zip(&self.diagonal).map(|(beam, power)| power * beam.norm_squared()).sum()
    }

    /// The scaled step of Z that belongs to this scaled step of Q.
    fn dual_step(&self, step: &Matrix, target: f64) -> Matrix {
        self.scaled(|value| target / value - value) - step
    }

    /// The largest share of D that a scaled step takes away in any direction.
    fn loss(&self, step: &Matrix) -> Result<f64> {
        let relative =
            step.map_with_location(|row, column, entry| entry / (self.diagonal[row] * self.diagonal[column]).sqrt());
        // The norm is a bound that is cheaper than the eigenvalues, and a loss below the reach shortens no step.
        if relative.norm() < REACH { Ok(0.0) } else { Ok(-eigen(&relative)?.smallest()) }
    }

    fn moved(&self, step: &Matrix, target: f64, length: f64) -> Result<Self> {
        let primal = self.scaled(|value| value) + step.scale(length);
        let dual = self.scaled(|value| value) + self.dual_step(step, target).scale(length);
        let root = eigen(&primal)?.map(f64::sqrt);
        let modes = eigen(&(&root * dual * &root))?;
        if modes.smallest() <= 0.0 {
            return Err(Error::numerical("a step has left the feasible set"));
        }
        let mut root = &self.root * root * modes.vectors;
        root.column_iter_mut().zip(&modes.values).for_each(|(mut column, value)| column.unscale_mut(value.powf(0.25)));
        Ok(Self { root, diagonal: modes.values.iter().map(|value| value.sqrt()).collect() })
    }
}

/// The sums of the real and imaginary parts of its entries are orthonormal coordinates of a Hermitian matrix.
fn coordinate(entry: Complex64) -> f64 {
    entry.re + entry.im
}

fn hermitian(coordinates: &[f64], size: usize) -> Matrix {
    Matrix::from_fn(size, size, |row, column| {
        let (own, mirrored) = (coordinates[column * size + row], coordinates[row * size + column]);
        Complex64::new(own + mirrored, own - mirrored) / 2.0
    })
}

/// The derivative of one coordinate of F X F† by one coordinate of X.
fn coupling(gain: &Matrix, of_step: usize, of_received: usize) -> f64 {
    let (i, j) = (of_step % gain.ncols(), of_step / gain.ncols());
    let (row, column) = (of_received % gain.nrows(), of_received / gain.nrows());
    (gain[(row, i)] * gain[(column, j)].conj()).re + (gain[(row, j)] * gain[(column, i)].conj()).im
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::linalg::{Profile, gaussian};
    use crate::problem::Objective;
    use crate::problem::ascent::Ascent;
    use crate::testing::{cases, stream};

    proptest! {
        #![proptest_config(cases(24))]
        #[test]
        fn it_ends_at_the_optimum_that_water_filling_finds(
            seed: u64, antennas in prop::collection::vec(1..4usize, 1..4), rx_antennas in 1..3usize,
            subcarriers in 1..3usize, snr_db in -10.0..40.0f64, kind in 0..3usize,
        ) {
            let stream = &mut stream(seed);
            let mut gains = || antennas.iter().map(|&size| gaussian(rx_antennas, size, stream).scale(10f64.powf(snr_db / 20.0))).collect();
            let subbands = (0..16).map(|_| NetworkSet::of_band((0..subcarriers).map(|_| gains()).collect()));
            let networks = NetworkSet::of_subbands(subbands).unwrap();
            let weights = &[1.0, if kind == 1 { 2.5 } else { 1.0 }, 1.0][..antennas.len()];
            let objective = if kind == 2 { Objective::energy_efficiency(&[0.2]) } else { Objective::weighted(weights) };
            let fixed_power = (kind == 2).then_some(0.2 * antennas.len() as f64);
            let start = approach(&networks, Goal { weights, fixed_power }, Progress::IGNORED).unwrap().unwrap();
            let problem = &mut *objective.on(&networks);
            let value = problem.evaluate(&Profile::from_matrices(&networks.shape.layout, &start)).unwrap().value;
            let plain = Ascent { unit: 1.0, saves_power: kind == 2 }.solve(problem, None, Progress::IGNORED).unwrap();
            prop_assert!((value - plain.value).abs() < 1e-8 * value + plain.certificate, "{value} and {plain:?}");
        }
    }
}
