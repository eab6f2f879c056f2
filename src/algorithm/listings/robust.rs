//! The plain twin of MXL0-robust.

use super::*;
use crate::linalg::inner;

#[derive(Default)]
struct RobustUser {
    root: Matrix,
    direction: Matrix,
    path: Matrix,
    energy: f64,
    step: f64,
    radius: f64,
    is_long: bool,
    blocks: f64,
    age: f64,
    mean_square: f64,
    /// By frame. It is NaN where none has arrived.
    rates: Vec<f64>,
    silences: Vec<[f64; 2]>,
    level: Option<f64>,
    drift: f64,
    has_tied: bool,
}

fn alternating(rates: &[f64]) -> f64 {
    let weights: &[f64] = if rates.len() == 2 { &[0.5, -0.5] } else { &[0.125, -0.375, 0.375, -0.125] };
    rates.iter().zip(weights).map(|(rate, weight)| rate * weight).sum()
}

impl RobustUser {
    fn least_change(&self) -> Option<f64> {
        self.rates.windows(2).map(|pair| (pair[1] - pair[0]).abs()).filter(|&change| change > 0.0).reduce(f64::min)
    }

    fn variance(&self, is_long: bool) -> f64 {
        let mut heard = 0.0;
        for (index, squares) in self.silences.iter().enumerate() {
            heard += (1.0 / (index + 1) as f64).at_least("the variances forget", 0.1)
                * (squares[usize::from(is_long)] - heard);
        }
        let step = self.least_change().filter(|_| branch("the dither has tied", self.has_tied));
        let least_step = 1e-11 * self.rates.iter().rfind(|rate| !rate.is_nan()).map_or(0.0, |rate| rate.abs());
        let step = step.filter(|&step| branch("the step is a link's", step > least_step)).unwrap_or(0.0);
        heard + step * step / 12.0 * if is_long { 20.0 / 64.0 } else { 0.5 }
    }

    fn start_block(&mut self, direction: Matrix, frame: u64, dimension: f64) {
        let length = if self.is_long { 4.0 } else { 2.0 };
        let disturbance = (length * self.variance(self.is_long)).sqrt();
        let for_noise = (4.0 * disturbance * direction.nrows() as f64 / (frame as f64 + dimension).sqrt()).sqrt();
        self.radius = (self.step * (self.age + dimension).sqrt())
            .at_most("δ is set by the noise", for_noise)
            .at_least("δ is γ/2", self.step / 2.0)
            .at_most("δ is 0.5", 0.5);
        self.direction = direction;
    }

    /// It takes the direction, the radius and the length of the block that ends.
    fn end_block(&mut self, (direction, radius, is_long): &(Matrix, f64, bool), dimension: f64, delay: f64) {
        if branch("the rate has never changed", self.least_change().is_none()) {
            self.step = (1.2 * self.step).at_most("the search reaches γ = 1", 1.0);
            return;
        }
        let sum = alternating(&self.rates[self.rates.len() - if *is_long { 4 } else { 2 }..]);
        self.blocks += 1.0;
        self.mean_square += (1.0 / self.blocks).at_least("s² forgets", 0.05) * (sum * sum - self.mean_square);
        let u = sum / (self.mean_square + 1e-200).sqrt();
        let disturbed = (6.0 * self.variance(false) / (self.mean_square + 1e-200)).at_most("ν is 1", 1.0);
        self.age += disturbed;
        let f = 1.0 / (1.0 + dimension / 3.0 + 4.0 * delay + self.age / 8.0);
        let start = centre(self.root.nrows()).normalize();
        let certain = (3.0 * radius.powi(2)).at_most("doubt ends at 0.01", 0.01);
        let doubt = disturbed * (1.0 - (&self.root - &start).norm_squared() / certain).at_least("no doubt", 0.0);
        self.root = (&self.root + direction.scale(self.step * u) + start.scale(f * doubt)).normalize();
        self.path = self.path.scale(1.0 - f) + direction.scale(u);
        self.energy = (1.0 - f).powi(2) * self.energy + u * u;
        let ratio = (inner(&self.path, &self.path) / (self.energy + 1e-200)).at_most("the agreement is 3", 4.0);
        let agreement = ratio - 1.0 - 0.4 * disturbed - 0.5 * doubt;
        self.step = (self.step * (1.0 + 0.25 * f * agreement))
            .at_most("γ is 1/√D", 1.0 / dimension.sqrt())
            .at_most("γ is 0.35/d", 0.35 / delay)
            .at_least("γ is 1e-8", 1e-8);
        if branch("‖P‖² > 8E", inner(&self.path, &self.path) > 8.0 * self.energy)
            && branch("τ > 8D", self.age > 8.0 * dimension)
        {
            self.start_afresh(dimension);
        }
    }

    fn follow_level(&mut self, dimension: f64) {
        let level = self.rates[self.rates.len() - 4..].iter().sum::<f64>() / 4.0;
        let square = (level - self.level.replace(level).unwrap_or(level)).powi(2);
        let usual = self
            .drift
            .at_least("the usual change is σ₂", self.variance(false))
            .at_least("the usual change is rounding", (1e-11 * level).powi(2));
        if branch("the rate leaps", square > 50.0 * usual)
            && branch("its usual change is known", self.silences.len() > 10)
        {
            self.start_afresh(dimension);
        }
        self.drift +=
            (square - self.drift) * (1.0 / self.silences.len() as f64).at_least("the usual change forgets", 0.1);
    }

    fn start_afresh(&mut self, dimension: f64) {
        self.age = 0.0;
        self.energy = 0.0;
        self.path.fill(0.0.into());
        self.step = self.step.at_least("γ starts again", 0.3 / dimension.sqrt());
    }
}

#[test]
fn mxl0_robust() {
    let many = small();
    let few = Channel::new(2, &[2], 1, 10.0, 3);
    let weak = Channel::new(2, &[2, 3], 1, -12.0, 5);
    let beam = Channel::new(1, &[2], 1, 0.0, 7);
    // The optimum goes elsewhere too slowly for a leap of the rate, so only the agreement of the moves can show it.
    let drifting =
        Channel::new(1, &[2], 1, 0.0, 8).moving(|frame| turned(0.002 * (frame - 1000.0).max(0.0))).lasting(2000);
    let leaping = beam.clone().moving(|frame| turned(f64::from(frame > 1500.0))).lasting(1700);
    let leaping_early = beam.clone().moving(|frame| turned(f64::from(frame > 100.0)));
    // The channel appears in a silent group, when the search has made the step large.
    let appearing =
        beam.clone().moving(|frame| if frame > 576.0 { turned(1e-3 * frame) } else { [0.0; 2] }).lasting(640);
    let appearing_and_fading = few.clone().moving(|frame| if frame > 48.0 { turned(frame) } else { [0.0; 2] });
    // Where a user's own rate is linear, its moves agree from the start, when τ is still small.
    let linear = Channel::new(1, &[2, 2, 2, 10], 1, -30.0, 4);
    // Learning goes on until the changes of the rate are only rounding, so the twins part by a few least steps.
    let converging = few.clone().lasting(4000);
    for (mut spec, channel) in [
        (json!({}), &many),
        (json!({"noise": 0.02}), &many),
        (json!({"noise": 0.5, "feedback": "individual"}), &many),
        (json!({"resolution": 0.01, "feedback": "individual"}), &many),
        (json!({"noise": 1e-3}), &few),
        (json!({"resolution": 0.125}), &weak),
        (json!({"resolution": 2.0}), &beam),
        (json!({"noise": 0.01}), &drifting),
        (json!({"noise": 1e-3}), &leaping),
        (json!({"noise": 1e-3}), &leaping_early),
        (json!({}), &appearing_and_fading),
        (json!({}), &appearing),
        (json!({"feedback": "individual"}), &linear),
        (json!({}), &converging),
        (json!({"link": {"delay": 4}}), &few),
        (json!({"link": {"delay": 5, "loss": 0.2}}), &many),
        (json!({"noise": 0.02, "link": {"delay": 2, "loss": 0.1, "bits": 4}}), &moving_band()),
        (json!({}), &moving_band()),
        (json!({"noise": 0.02, "feedback": "individual"}), &moving_band()),
    ] {
        spec["kind"] = "mxl0-robust".into();
        let dimension = channel.tx_antennas().iter().map(|size| (size * size - 1) as f64).sum::<f64>();
        let start = |(uniform, path): (Matrix, Matrix)| RobustUser {
            root: uniform.normalize(),
            path,
            step: 0.3 / dimension.sqrt(),
            ..Default::default()
        };
        let mut users: Vec<RobustUser> = channel.uniform().into_iter().zip(zeros(channel)).map(start).collect();
        let mut world = World::new(&spec, channel);
        let tolerance = if std::ptr::eq(channel, &converging) { 1e-6 } else { 1e-8 };
        let is_silent_at = |t: u64| t / 4 < 2 || (t / 4).is_multiple_of(12);
        let mut blocks: Vec<Vec<(Matrix, f64, bool)>> = Vec::new();
        assert_follows(&spec, channel, tolerance, |frame, band| {
            let t = frame - 1;
            let is_silent = is_silent_at(t);

            for (user, direction) in if is_silent || t % 2 == 1 { Vec::new() } else { world.draw() } {
                let user = &mut users[user];
                if t % 4 == 0 {
                    let error =
                        0.3 * (user.mean_square - user.variance(user.is_long)).at_least("the signal adds nothing", 0.0);
                    user.is_long =
                        branch("a block of four", 2.0 * (user.variance(true) + error) < user.variance(false) + error);
                }
                if t % 4 == 0 || !user.is_long {
                    user.start_block(direction, t, dimension);
                }
            }
            let sent = |user: &RobustUser| match t % 2 {
                _ if is_silent => normalized_square(&user.root),
                0 => normalized_square(&(&user.root + user.direction.scale(user.radius))),
                _ => normalized_square(&(&user.root - user.direction.scale(user.radius))),
            };
            let query: Vec<Matrix> = users.iter().map(sent).collect();
            blocks.push(users.iter().map(|user| (user.direction.clone(), user.radius, user.is_long)).collect());
            let (about, observed) = world.hear(frame, band, &query).unwrap_or((1, Vec::new()));
            let t = about - 1;
            let is_silent = is_silent_at(t);
            for ((user, observed), block) in users.iter_mut().zip(world.screened(observed)).zip(&blocks[t as usize]) {
                user.rates.resize(t as usize, f64::NAN);
                user.has_tied |= !is_silent && t % 2 == 1 && user.rates.last() == Some(&observed);
                user.rates.push(observed);
                let length = if is_silent || block.2 { 4 } else { 2 };
                let last = &user.rates[user.rates.len().saturating_sub(length)..];
                if !user.rates.len().is_multiple_of(length) || last.iter().any(|rate| rate.is_nan()) {
                    continue;
                }
                if is_silent {
                    let short = last.windows(2).map(|pair| alternating(pair).powi(2)).sum::<f64>() / 3.0;
                    user.silences.push([short, alternating(last).powi(2)]);
                    user.follow_level(dimension);
                } else {
                    user.end_block(block, dimension, world.link.delay as f64);
                }
            }
            let next = users.iter().map(|user| normalized_square(&user.root)).collect();
            Listed { rate: band.rate(&query), weight: 1.0, next }
        });
    }
    assert_each_branch_went_both_ways();
}
