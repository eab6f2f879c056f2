//! The plain twin of IWF0.

use super::*;
use crate::linalg::inner;
use crate::network::waterfill::best_response;

/// Each frame of a round: whose turn it is, and the frame's place in that turn.
fn round(antennas: &[usize]) -> Vec<(usize, usize)> {
    let choosers = (0..antennas.len()).filter(|&user| antennas[user] > 1);
    choosers.flat_map(|user| (0..=antennas[user].pow(2)).map(move |place| (user, place))).collect()
}

#[test]
fn on_exact_rates_a_turn_ends_in_water_filling_on_the_true_channel() {
    for (channel, feedback) in [small(), large()].iter().flat_map(|channel| [(channel, "sum"), (channel, "individual")])
    {
        let band = channel.band(1);
        let mut profile = channel.uniform();
        let frames = round(&channel.tx_antennas()).into_iter().cycle();
        for ((sent, next), (user, place)) in
            channel.run(&json!({"kind": "iwf0", "feedback": feedback})).iter().zip(frames)
        {
            assert_close(sent.realised.rate, band.rate(&profile), 5e-3);
            if place == profile[user].len() {
                profile[user] = fill(&eigen(&band.effective_channel(&profile, user)).unwrap());
            }
            next.iter().zip(&profile).for_each(|(found, expected)| assert_same(found, expected, 1e-5));
        }
    }
}

/// One user, in the symbols of docs/learner-rules.md.
struct Iwf0User {
    covariance: Matrix,
    share: f64,
    floor: f64,
    rates: Vec<f64>,
    /// The greatest common divisor of the readings so far, in units of the resolution, and the turns that had a change.
    divisor: i64,
    turns_with_a_change: u32,
}

/// vv† for v = e_i, (e_i + e_j)/√2 or (e_i + i e_j)/√2.
fn probing_beam(size: usize, i: usize, j: usize) -> Matrix {
    let mut vector = Matrix::zeros(size, 1);
    vector[j] = if i < j { Complex64::I } else { Complex64::ONE };
    vector[i] = Complex64::ONE;
    (&vector * vector.adjoint()).unscale(vector.norm_squared())
}

fn greatest_common_divisor(a: i64, b: i64) -> i64 {
    if b == 0 { a.abs() } else { greatest_common_divisor(b, a % b) }
}

impl Iwf0User {
    fn new(covariance: Matrix) -> Self {
        Self { covariance, share: 1e-3, floor: 0.0, rates: Vec::new(), divisor: 0, turns_with_a_change: 0 }
    }

    fn query(&self) -> Matrix {
        let size = self.covariance.nrows();
        let backed_off = self.covariance.scale(1.0 - self.share);
        let Some(probe) = self.rates.len().checked_sub(1) else { return backed_off };
        backed_off + probing_beam(size, probe / size, probe % size).scale(self.share)
    }

    /// V, by solving the M² equations tr(V vv†) = (exp(change) − 1)/ε.
    fn gradient(&self) -> Matrix {
        let size = self.covariance.nrows();
        let coefficient = |probe: usize, entry: usize| probing_beam(size, probe / size, probe % size)[entry].conj();
        let measured = |probe: usize, _| ((self.rates[probe + 1] - self.rates[0]).exp_m1() / self.share).into();
        let equations = Matrix::from_fn(size * size, size * size, coefficient);
        let entries = equations.lu().solve(&Matrix::from_fn(size * size, 1, measured)).unwrap();
        Matrix::from_column_slice(size, size, entries.as_slice())
    }

    /// The step that the user has found. Unlike the tuned code, this knows the resolution and works in whole numbers.
    fn step(&mut self, resolution: f64) -> f64 {
        let multiples: Vec<i64> = self.rates.iter().map(|rate| (rate / resolution).round() as i64).collect();
        if branch("a probe changed the rate", multiples.iter().any(|&multiple| multiple != multiples[0])) {
            self.divisor = multiples.into_iter().fold(self.divisor, greatest_common_divisor);
            self.turns_with_a_change += 1;
        }
        if branch("the step is confirmed", self.turns_with_a_change >= 2) {
            self.divisor as f64 * resolution
        } else {
            0.0
        }
    }

    fn end_turn(&mut self, resolution: Option<f64>) {
        let step = resolution.map_or(0.0, |resolution| self.step(resolution));
        let backed_off = self.covariance.scale(1.0 - self.share);
        let modes = eigen(&self.gradient()).unwrap();
        let root = modes.map(|value| value.max(0.0).sqrt());
        if branch("V has no positive part", modes.largest() <= 0.0)
            || branch("V is indefinite", modes.smallest() < -0.05 * modes.largest())
            || branch("V is too large", eigen(&(&root * &backed_off * &root)).unwrap().largest() > 1.05)
        {
            self.floor = (10.0 * self.share).at_most("ε grows to 0.5", 0.5);
            self.share = self.floor;
            return;
        }
        let gradient = &root * &root;
        let response = best_response(&gradient, &backed_off).unwrap();
        let identity = Matrix::identity(root.nrows(), root.nrows());
        let rise = |to: &Matrix| (&identity + &gradient * (to - &backed_off)).determinant().norm().ln();
        let slope = inner(&gradient, &self.covariance).max(inner(&gradient, &response));
        let cost = (1e-3 * (rise(&response) - rise(&self.covariance)))
            .at_least("the cost is 1e-10 of the rate", 1e-10 * self.rates[0].abs().max(1.0))
            .at_least("the cost is set by the rounding", 2.0 * (step * step * slope).cbrt());
        self.floor /= 2.0;
        self.share = (cost / slope).at_least("ε falls by half", self.floor).at_most("ε is set to 0.5", 0.5);
        self.covariance = response;
    }
}

#[test]
fn iwf0() {
    let few = Channel::new(2, &[2, 3], 1, 10.0, 3).lasting(400);
    let slow_band = Channel::new(3, &[2, 1, 3], 3, 5.0, 6).moving(|frame| turned(1e-5 * frame));
    for (mut spec, channel) in [
        (json!({}), &few),
        (json!({}), &slow_band),
        (json!({"feedback": "individual"}), &slow_band),
        (json!({}), &moving_band()),
        (json!({"noise": 1e-3}), &few),
        (json!({"resolution": 3.8e-6}), &few),
        (json!({"resolution": 0.01}), &small().lasting(600)),
        (json!({"resolution": 0.2}), &few),
    ] {
        spec["kind"] = "iwf0".into();
        let mut world = World::new(&spec, channel);
        let mut users: Vec<Iwf0User> = channel.uniform().into_iter().map(Iwf0User::new).collect();
        let iterate = |users: &[Iwf0User]| users.iter().map(|user| user.covariance.clone()).collect::<Vec<_>>();
        let mut frames = round(&channel.tx_antennas()).into_iter().cycle();
        assert_follows(&spec, channel, 1e-5, |_, band| {
            let (index, place) = frames.next().unwrap();
            let mut query = iterate(&users);
            let user = &mut users[index];
            query[index] = user.query();
            user.rates.push(world.observe(band, &query)[index]);
            if place == user.covariance.len() {
                user.end_turn(spec["resolution"].as_f64());
                user.rates.clear();
            }
            Listed { rate: band.rate(&query), weight: 1.0, next: iterate(&users) }
        });
    }
    assert_each_branch_went_both_ways();
}
