//! IWF0: iterative water-filling from rates alone. It is not the paper's.
//!
//! Users take turns on a common clock. In its turn a user backs off to Q° = (1 − ε)Q, and then adds ε vv† for M² unit
//! vectors v. By the determinant lemma each changes the rate by log(1 + ε v†Vv), where V is the gradient at Q°. That gives
//! V exactly, and with it the effective channel, on which the user water-fills. `docs/learner-rules.md` has the derivation, and
//! `listings/` the plain twin.

use std::borrow::Cow;
use std::f64::consts::FRAC_1_SQRT_2;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::misfit::{Forecast, Misfits};
use super::rounding::Rounding;
use crate::algorithm::config::FOR_ANY_PROBLEM;
use crate::algorithm::{
    About, Activation, Built, BuiltInLearner, Context, Covariances, Method, MethodConfig, Observation, Request, State,
    Stroke,
};
use crate::error::{Result, require};
use crate::feedback::{DelayLine, Message, Need};
use crate::linalg::blocks::{side_by_side, split, subbands_of};
use crate::linalg::hermitian::Eigen;
use crate::linalg::{Blocks, Complex64, Matrix, Profile, eigen, inner, product};
use crate::network::Shape;
use crate::network::cholesky::logdet_of_identity_plus;
use crate::network::waterfill::best_response;
use crate::problem::{Extension, ProblemConfig};

pub const ABOUT: About = About {
    full_name: "water-filling from rates alone, a tuning-free learner. Users take turns to probe their channel \
                with one number a frame, which must be exact",
    colour: 0x44aa99,
    dash: Stroke::DashDot,
    hint: "noise, rounding or motion spoils its probes; mxl0-robust is made for those",
};

/// The share ε of the power that a probe takes starts at the first of these, and is at most the second.
const FIRST_SHARE: f64 = 1e-3;
const LARGEST_SHARE: f64 = 0.5;
/// Backing off may cost this share of what the user's last turn gained; and at least this share of the rate, below which
/// rounding would spoil V.
const COST_PER_GAIN: f64 = 1e-3;
const LEAST_COST: f64 = 1e-10;
/// Rates that are rounded to a step q raise that least cost to this times ∛(q² tr VQ). The error of V loses a rate in
/// proportion to tr VQ·(q/cost)², and the cube root balances that loss against the cost itself.
const ROUNDED_COST: f64 = 2.0;
/// After readings that no channel explains, ε grows so much, and then falls by no more than half a turn.
const GROWTH: f64 = 10.0;
/// Readings may miss what a channel can give by this share.
const SLACK: f64 = 0.05;

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct Iwf0Config {
    #[serde(flatten)]
    observation: Observation,
}

impl MethodConfig for Iwf0Config {
    fn check(&self, _: &[usize], blocks: Blocks, _: u64) -> Result<()> {
        require!(!blocks.saves_power, "`iwf0` always spends its full power; {FOR_ANY_PROBLEM}");
        Ok(())
    }

    fn check_problem(&self, shape: &Shape, problem: &ProblemConfig) -> Result<()> {
        problem.refuse(shape, &Extension::OBJECTIVES, "`iwf0`", FOR_ANY_PROBLEM)?;
        problem.refuse(
            shape,
            &[Extension::PerAntennaLimit],
            "`iwf0`, whose probes put extra power on single antennas,",
            FOR_ANY_PROBLEM,
        )?;
        require!(
            [1, shape.subcarriers].contains(&problem.subbands),
            "`iwf0` works with `subbands` only if each subband is one subcarrier; set subbands to {}, or {FOR_ANY_PROBLEM}",
            shape.subcarriers
        );
        Ok(())
    }

    fn activation(&self) -> Activation {
        Activation::One
    }

    fn observation(&self) -> Option<Observation> {
        Some(self.observation)
    }

    fn build(&self, context: &Context) -> Result<Built> {
        Ok(Built::Learner(Box::new(Iwf0::new(context))))
    }
}

/// The transmission in frame `index` of a turn. After the one at Q°, frame 1 + Mi + j probes e_i if i = j, (e_i + e_j)/√2
/// if i > j, and (e_i + i e_j)/√2 if i < j. With subbands, M² such frames follow for each.
pub fn probe(covariance: &Matrix, share: f64, index: usize) -> Matrix {
    let mut sent = covariance.scale(1.0 - share);
    let Some(index) = index.checked_sub(1) else { return sent };
    let size = sent.nrows();
    let first_column = index / (size * size) * size;
    let i = index / size % size;
    let j = index % size;
    // The power that all subbands have given up goes into one.
    let power = share * subbands_of(covariance) as f64;
    let vector: &[(usize, Complex64)] = match i.cmp(&j) {
        std::cmp::Ordering::Equal => &[(i, Complex64::ONE)],
        std::cmp::Ordering::Greater => &[(i, FRAC_1_SQRT_2.into()), (j, FRAC_1_SQRT_2.into())],
        std::cmp::Ordering::Less => &[(i, FRAC_1_SQRT_2.into()), (j, Complex64::I * FRAC_1_SQRT_2)],
    };
    for (row, own) in vector {
        for (column, other) in vector {
            sent[(*row, first_column + column)] += own * other.conj() * power;
        }
    }
    sent
}

/// The gradient V of each subband's own rate, side by side, from the rates of a turn. Those are means over the subbands.
pub fn gradient(rates: &[f64], share: f64, subbands: usize) -> Matrix {
    let read = |own: &[f64]| {
        let rise = |probe: usize| (own[probe] - rates[0]) * subbands as f64;
        read_probes(own.len().isqrt(), rise, share * subbands as f64)
    };
    side_by_side(rates[1..].chunks_exact((rates.len() - 1) / subbands).map(read))
}

/// One subband's V, from what its M² probes of this power have added to its rate.
fn read_probes(size: usize, rise: impl Fn(usize) -> f64, power: f64) -> Matrix {
    let form = |i: usize, j: usize| rise(size * i + j).exp_m1() / power;
    Matrix::from_fn(size, size, |row, column| {
        let high = row.max(column);
        let low = row.min(column);
        let mean = (form(row, row) + form(column, column)) / 2.0;
        let below = Complex64::new(form(high, low) - mean, form(low, high) - mean);
        match row.cmp(&column) {
            std::cmp::Ordering::Equal => mean.into(),
            std::cmp::Ordering::Greater => below,
            std::cmp::Ordering::Less => below.conj(),
        }
    })
}

/// The positive part of each subband's V, if a channel could have given it: 0 ⪯ V ≠ 0, and V Q° has no eigenvalue above 1.
fn plausible(gradients: &Matrix, backed_off: &Matrix) -> Option<Vec<Matrix>> {
    let subbands = split(gradients).map(|gradient| eigen(&gradient).ok()).collect::<Option<Vec<_>>>()?;
    let largest = subbands.iter().map(|modes| modes.largest()).fold(0.0, f64::max);
    let positive_part = |(modes, covariance): (&Eigen, Cow<Matrix>)| {
        let root = modes.map(|value| value.max(0.0).sqrt());
        let fits = largest > 0.0
            && modes.smallest() >= -SLACK * largest
            && eigen(&product(&product(&root, &covariance), &root)).ok()?.largest() <= 1.0 + SLACK;
        fits.then(|| modes.map(|value| value.max(0.0)))
    };
    subbands.iter().zip(split(backed_off)).map(positive_part).collect()
}

#[derive(Clone)]
struct Iwf0 {
    /// The turns of a round: how many frames each has, and whose it is among the users that run here.
    turns: Vec<(usize, Option<usize>)>,
    turn: usize,
    /// A rate for each probe of this turn so far. It is NaN until it arrives.
    rates: Vec<f64>,
    /// The probes whose rates are under way, and those that are to be sent again as their rates were lost.
    in_flight: DelayLine<Option<usize>>,
    lost: Vec<usize>,
    /// Each user's ε, and the least that it may fall to.
    shares: Vec<f64>,
    floors: Vec<f64>,
    active: Vec<usize>,
    covariances: Covariances,
    roundings: Vec<Rounding>,
    misfits: Misfits,
}

/// A user's answer to the readings of its turn.
struct Answer {
    response: Matrix,
    next_share: f64,
    forecast: Forecast,
}

impl Iwf0 {
    fn new(context: &Context) -> Self {
        let own = context.own_users();
        // One antenna and one subband leave nothing to choose.
        let choosers = (0..context.antennas.len()).filter(|&user| context.blocks.unknowns(context.antennas[user]) > 0);
        let frames = |user: usize| context.blocks.entries(context.antennas[user]) + 1;
        Self {
            turns: choosers.map(|user| (frames(user), own.contains(&user).then(|| user - own.start))).collect(),
            turn: 0,
            rates: Vec::new(),
            in_flight: DelayLine::new(context.delay),
            lost: Vec::new(),
            shares: vec![FIRST_SHARE; own.len()],
            floors: vec![0.0; own.len()],
            active: Vec::new(),
            covariances: Covariances::uniform(&context.layout()),
            roundings: Vec::new(),
            misfits: Misfits::default(),
        }
    }

    /// There is none while the turn only waits for its last rates.
    fn next_probe(&self) -> Option<usize> {
        let &(frames, _) = self.turns.get(self.turn)?;
        if self.rates.len() < frames { Some(self.rates.len()) } else { self.lost.last().copied() }
    }

    /// The water-filling on the channel that this turn's readings show, if they show one. `step` is that of their rounding.
    fn answer(&self, user: usize, step: f64) -> Option<Answer> {
        let share = self.shares[user];
        let covariance = self.covariances.iterate.get(user);
        let backed_off = covariance.scale(1.0 - share);
        let measured = gradient(&self.rates, share, subbands_of(&covariance));
        let gradients = plausible(&measured, &backed_off)?;
        let subbands = gradients.len() as f64;
        let mut gradient = side_by_side(gradients.iter().cloned());
        gradient.unscale_mut(subbands);
        let response = best_response(&gradient, &backed_off).ok()?;
        let rise = |to: &Matrix| {
            let change = to - &backed_off;
            let rises = gradients
                .iter()
                .zip(split(&change))
                .map(|(own, change)| logdet_of_identity_plus(product(own, &change)));
            rises.sum::<Result<f64>>().ok().map(|sum| sum / subbands)
        };
        let promised_rise = rise(&response)?;
        let gain = promised_rise - rise(&covariance)?;

        let cost_per_share = inner(&gradient, &covariance).max(inner(&gradient, &response));
        let least_cost = LEAST_COST * self.rates[0].abs().max(1.0);
        let rounded_cost = ROUNDED_COST * (step * step * cost_per_share).cbrt();
        let cost = (COST_PER_GAIN * gain).max(least_cost).max(rounded_cost);

        // Each of the M² entries of V is off by a few times the error of a reading over ε.
        let magnification = 4.0 * covariance.nrows() as f64 / share * (&response - &backed_off).norm();
        let forecast = Forecast { user, rate: self.rates[0] + promised_rise, gain, step, magnification };
        Some(Answer { response, next_share: cost / cost_per_share, forecast })
    }

    /// Ends a user's turn: it water-fills, and sets the next ε by what that gained.
    fn respond(&mut self, user: usize) {
        self.roundings.resize(self.shares.len(), Rounding::default());
        self.roundings[user].observe(&self.rates);
        let step = self.roundings[user].step();
        match self.answer(user, step) {
            Some(Answer { response, next_share, forecast }) => {
                self.covariances.iterate.set(user, &response);
                self.floors[user] /= 2.0;
                self.shares[user] = next_share.max(self.floors[user]).min(LARGEST_SHARE);
                self.misfits.expect(forecast);
            }
            None => {
                self.floors[user] = (GROWTH * self.shares[user]).min(LARGEST_SHARE);
                self.shares[user] = self.floors[user];
                self.misfits.reject(user, &self.rates, step);
            }
        }
    }
}

impl Method for Iwf0 {
    fn ask(&mut self) -> Result<Request> {
        let index = self.next_probe();
        let prober = self.turns.get(self.turn).and_then(|&(_, user)| user);
        for user in self.active.drain(..).filter(|&user| Some(user) != prober) {
            self.covariances.query.set(user, &self.covariances.iterate.get(user));
        }
        if let Some(user) = prober {
            let own = self.covariances.iterate.get(user);
            self.covariances.query.set(user, &index.map(|index| probe(&own, self.shares[user], index)).unwrap_or(own));
            self.active.push(user);
        }
        let is_waiting = index.is_none() && !self.turns.is_empty();
        Ok(if is_waiting { Need::Nothing } else { Need::Rates }.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let Some(&(frames, user)) = self.turns.get(self.turn) else { return Ok(()) };
        let mut index = self.next_probe();
        if self.rates.len() < frames {
            self.rates.push(f64::NAN);
        } else {
            self.lost.pop();
        }
        let is_due = self.in_flight.rewind(&mut index);
        let Some(index) = index.filter(|_| is_due) else { return Ok(()) };
        let Some(observed) = message.and_then(Message::settled_rates) else {
            self.lost.push(index);
            return Ok(());
        };
        self.rates[index] = user.map_or(0.0, |user| observed.get(user));
        self.misfits.listen(|user| observed.get(user));
        if self.rates.len() == frames && !self.rates.iter().any(|rate| rate.is_nan()) {
            self.misfits.judge_forecast();
            if let Some(user) = user {
                self.respond(user);
            }
            self.rates.clear();
            self.turn = (self.turn + 1) % self.turns.len();
        }
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.covariances.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.covariances.query
    }
}

impl BuiltInLearner for Iwf0 {
    fn exchange_state(&mut self, state: &mut State) {
        state.value("turns", &mut self.turns);
        state.value("turn", &mut self.turn);
        state.value("rates", &mut self.rates);
        state.value("waiting", &mut self.in_flight.waiting);
        state.value("lost", &mut self.lost);
        state.value("shares", &mut self.shares);
        state.value("floors", &mut self.floors);
        state.value("active", &mut self.active);
        state.value("roundings", &mut self.roundings);
        state.value("misfits", &mut self.misfits);
        self.covariances.exchange_state(state);
    }

    fn fits_no_channel(&self) -> bool {
        self.misfits.has_alarm()
    }
}
