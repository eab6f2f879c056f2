//! Every method as its listing has it, over plain matrices and with its own draws from the named streams. The tuned
//! code must follow these frame by frame, on channels that stand still or move, with one subcarrier or several.

mod baselines;
mod branches;
mod channel;
mod iwf0;
mod link;
mod robust;
mod track;

use rand::RngExt;
use serde_json::{Value, json};

use super::tests::seed;
use crate::linalg::hermitian::centre;
use crate::linalg::hermitian::normalized_exp;
use crate::linalg::{Complex64, Matrix, eigen, gaussian, gaussian_hermitian};
use crate::network::formulas;
use crate::network::waterfill::fill;
use crate::seed::{Stream, normal, uniform};
use crate::testing::{assert_close, assert_same};
use branches::{Limits, assert_each_branch_went_both_ways, branch};
use channel::{Band, Channel, turned};
use link::{PlainLink, PlainScreen};

/// Five users of one size fill more than a batch of lanes.
const ANTENNAS: [usize; 9] = [2, 3, 2, 1, 2, 5, 2, 3, 2];
const USERS: usize = ANTENNAS.len();

/// What a listing does in one frame.
struct Listed {
    rate: f64,
    weight: f64,
    next: Vec<Matrix>,
}

#[track_caller]
fn assert_follows(spec: &Value, channel: &Channel, tolerance: f64, mut listing: impl FnMut(u64, &Band) -> Listed) {
    for (frame, (sent, next)) in (1..).zip(channel.run(spec)) {
        let listed = listing(frame, &channel.band(frame));
        assert!(
            (sent.realised.rate - listed.rate).abs() <= tolerance,
            "{spec}, frame {frame}: {} for {}",
            sent.realised.rate,
            listed.rate
        );
        assert_close(sent.weight / listed.weight, 1.0, 1e-14);
        for (found, expected) in next.iter().zip(&listed.next) {
            let distance = (found - expected).norm();
            assert!(distance <= tolerance, "{spec}, frame {frame}: the next iterate is off by {distance:e}");
        }
    }
}

fn small() -> Channel {
    Channel::new(5, &ANTENNAS, 1, 0.0, 1)
}

/// At 40 receive antennas the learners with few active users take the low-rank path.
fn large() -> Channel {
    Channel::new(40, &[ANTENNAS; 3].concat(), 1, -10.0, 2)
}

fn still_band() -> Channel {
    Channel::new(5, &ANTENNAS, 3, 0.0, 1).lasting(60)
}

fn moving_band() -> Channel {
    still_band().moving(|frame| turned(0.02 * frame)).lasting(120)
}

fn streams(purpose: &str, users: usize) -> Vec<Stream> {
    (0..users).map(|user| seed().stream(purpose, user)).collect()
}

fn zeros(channel: &Channel) -> Vec<Matrix> {
    channel.tx_antennas().into_iter().map(|size| Matrix::zeros(size, size)).collect()
}

/// Normal coordinates in an orthonormal basis of the traceless Hermitian matrices, scaled to the sphere.
fn direction(size: usize, stream: &mut Stream) -> Matrix {
    let mut z = Matrix::zeros(size, size);
    for i in (1..size).rev() {
        let weight = normal(stream) / ((i * (i + 1)) as f64).sqrt();
        z[(i, i)] -= i as f64 * weight;
        for j in 0..i {
            z[(j, j)] += weight;
            z[(i, j)] = Complex64::new(normal(stream), normal(stream)).unscale(2f64.sqrt());
            z[(j, i)] = z[(i, j)].conj();
        }
    }
    if size == 1 { z } else { z.normalize() }
}

/// Who is active, what they draw, and what they hear.
struct World<'a> {
    spec: &'a Value,
    antennas: Vec<usize>,
    directions: Vec<Stream>,
    coins: Vec<Stream>,
    common: Stream,
    noises: Vec<Stream>,
    link: PlainLink,
    screens: Vec<PlainScreen>,
}

impl<'a> World<'a> {
    fn new(spec: &'a Value, channel: &Channel) -> Self {
        let antennas = channel.tx_antennas();
        let users = antennas.len();
        let common = seed().stream("active set", 0);
        let [directions, coins, noises] = ["direction", "activation", "observation"].map(|name| streams(name, users));
        let screens = vec![PlainScreen::default(); users];
        Self { spec, antennas, directions, coins, common, noises, link: PlainLink::new(&spec["link"]), screens }
    }

    fn active(&mut self) -> Vec<usize> {
        let users = self.coins.len();
        if self.spec["kind"] == "ucd-mxl0+" {
            return vec![self.common.random_range(0..users as u32) as usize];
        }
        match &self.spec["activation"] {
            Value::Null => (0..users).collect(),
            Value::Array(sets) => {
                let mut left = uniform(&mut self.common);
                let drawn = sets.iter().find(|set| {
                    left -= set["probability"].as_f64().unwrap();
                    left <= 0.0
                });
                serde_json::from_value(drawn.unwrap()["users"].clone()).unwrap()
            }
            chance => (0..users).filter(|&user| uniform(&mut self.coins[user]) < chance.as_f64().unwrap()).collect(),
        }
    }

    /// The active users with their directions.
    fn draw(&mut self) -> Vec<(usize, Matrix)> {
        self.active()
            .into_iter()
            .map(|user| (user, direction(self.antennas[user], &mut self.directions[user])))
            .collect()
    }

    /// The readings that a learner takes in this frame, and the frame that they are about.
    fn hear(&mut self, frame: u64, band: &Band, profile: &[Matrix]) -> Option<(u64, Vec<f64>)> {
        let observed = self.observe(band, profile);
        self.link.pass(frame, observed, true)
    }

    fn screened(&mut self, rates: Vec<f64>) -> Vec<f64> {
        rates.into_iter().zip(&mut self.screens).map(|(rate, screen)| screen.take(rate)).collect()
    }

    fn observe(&mut self, band: &Band, profile: &[Matrix]) -> Vec<f64> {
        let rate = band.rate(profile);
        let noise = self.spec["noise"].as_f64().unwrap_or(0.0);
        let round = |rate: f64| self.spec["resolution"].as_f64().map_or(rate, |step| (rate / step).round() * step);
        if self.spec["feedback"].is_null() {
            return vec![round(rate + noise * normal(&mut self.noises[0])); profile.len()];
        }
        let own = |user: usize| rate - band.rate(&formulas::without(profile, user));
        (0..profile.len()).map(|user| round(own(user) + noise * normal(&mut self.noises[user]))).collect()
    }
}

/// Algorithms 1 to 3.
#[test]
fn scalar_learners() {
    let [small, large, still_band, moving_band] = [small(), large(), still_band(), moving_band()];
    let sets = json!([
        {"users": [0, 2, 4, 8], "probability": 0.5},
        {"users": [], "probability": 0.125},
        {"users": [1, 3, 5, 6, 7, 8], "probability": 0.375},
    ]);
    for (mut spec, channel) in [
        (json!({"kind": "mxl0"}), &small),
        (json!({"kind": "mxl0+"}), &small),
        (json!({"kind": "mxl0+", "noise": 0.05}), &small),
        (json!({"kind": "mxl0+", "feedback": "individual", "noise": 0.05}), &small),
        (json!({"kind": "amxl0+", "activation": 0.5}), &small),
        (json!({"kind": "amxl0+", "activation": sets}), &small),
        (json!({"kind": "ucd-mxl0+"}), &small),
        (json!({"kind": "ucd-mxl0+"}), &large),
        (json!({"kind": "mxl0+", "link": {"delay": 3}}), &small),
        (json!({"kind": "mxl0", "link": {"delay": 1, "loss": 0.3}}), &small),
        (json!({"kind": "mxl0+", "noise": 0.05, "link": {"bits": 2, "loss": 0.6}}), &small),
        (json!({"kind": "amxl0+", "activation": 0.5, "link": {"delay": 2, "loss": 0.2}}), &moving_band),
        (json!({"kind": "mxl0+"}), &still_band),
        (json!({"kind": "mxl0"}), &moving_band),
        (json!({"kind": "mxl0+"}), &moving_band),
        (json!({"kind": "mxl0+", "feedback": "individual"}), &moving_band),
        (json!({"kind": "amxl0+", "activation": 0.5}), &moving_band),
        (json!({"kind": "ucd-mxl0+"}), &moving_band),
        (json!({"kind": "ucd-mxl0+"}), &large.clone().moving(|frame| turned(0.02 * frame)).lasting(20)),
    ] {
        let subtracts_previous = spec["kind"] != "mxl0";
        let scale = if subtracts_previous { 0.01 } else { 0.001 };
        spec["step"] = json!({"scale": scale, "decay": 0.5, "horizon_decay": 0.25});
        spec["radius"] = json!({"scale": 0.2, "decay": 0.3});
        let mut world = World::new(&spec, channel);
        let mut scores = zeros(channel);
        let mut offsets = (!subtracts_previous).then(|| vec![0.0; scores.len()]);
        if subtracts_previous {
            offsets = world.hear(0, &channel.band(1), &channel.uniform()).map(|(_, rates)| world.screened(rates));
        }
        let step_at = |frame: u64| scale / (frame as f64).sqrt() / (channel.frames as f64).powf(0.25);
        let radius_at = |frame: u64| 0.2 / (frame as f64).powf(0.3);
        let mut probes = vec![Vec::new()];
        assert_follows(&spec, channel, 1e-10, |frame, band| {
            let radius = radius_at(frame);
            let drawn = world.draw();
            let mut query: Vec<Matrix> = scores.iter().map(normalized_exp).collect();
            for (user, z) in &drawn {
                let size = z.nrows();
                let pull = (centre(size) - &query[*user]).scale(radius * ((size * (size - 1)) as f64).sqrt());
                query[*user] += pull + z.scale(radius);
            }
            probes.push(drawn);
            if let Some((about, observed)) = world.hear(frame, band, &query) {
                let observed = world.screened(observed);
                for ((user, z), offsets) in probes[about as usize].iter().zip(offsets.iter().cycle()) {
                    let slope = (z.len() - 1) as f64 / radius_at(about) * (observed[*user] - offsets[*user]);
                    scores[*user] += z.scale(step_at(about) * slope);
                }
                if subtracts_previous {
                    offsets = Some(observed);
                }
            }
            Listed {
                rate: band.rate(&query),
                weight: step_at(frame),
                next: scores.iter().map(normalized_exp).collect(),
            }
        });
    }
}

#[test]
fn mxl() {
    let bad_link = json!({"delay": 2, "loss": 0.2, "bits": 3});
    for (noise, channel, link) in [
        (0.0, &small(), json!({})),
        (0.3, &small(), json!({})),
        (0.0, &still_band(), json!({})),
        (0.3, &moving_band(), json!({})),
        (0.3, &moving_band(), bad_link),
    ] {
        let spec = json!({"kind": "mxl", "step": {"scale": 0.8, "decay": 0.6}, "noise": noise, "link": link});
        let mut link = PlainLink::new(&link);
        let mut noises = streams("gradient noise", USERS);
        let mut scores = zeros(channel);
        assert_follows(&spec, channel, 1e-10, |frame, band| {
            let step = 0.8 / (frame as f64).powf(0.6);
            let profile: Vec<Matrix> = scores.iter().map(normalized_exp).collect();
            let noisy = |user: usize| {
                band.gradient(&profile, user) + gaussian_hermitian(ANTENNAS[user], &mut noises[user]).scale(noise)
            };
            let gradients = link.pass_matrices(frame, &(0..USERS).map(noisy).collect::<Vec<_>>());
            scores
                .iter_mut()
                .zip(gradients.unwrap_or_default())
                .for_each(|(own, gradient)| *own += gradient.scale(step));
            Listed { rate: band.rate(&profile), weight: step, next: scores.iter().map(normalized_exp).collect() }
        });
    }
}

/// H†H from n pilots: the product U† H† H U with noise, made a matrix of the user's size again.
fn sounded(effective: &Matrix, rows: usize, spec: &Value, stream: &mut Stream) -> Matrix {
    let size = effective.nrows();
    let count = size.min(spec["pilots"].as_u64().unwrap() as usize);
    let noise = spec["noise"].as_f64().unwrap();
    let directions = gaussian(size, count, stream).qr().q();
    // The noise is drawn in the channel's own modes, whose phases are free; so the listing takes none.
    assert_eq!(noise, 0.0);
    gaussian(rows, count, stream);
    let projector = &directions * directions.adjoint();
    let seen = &projector * effective * &projector;
    let m = size as f64;
    let n = count as f64;
    if branch("one-shot", spec["estimate"] == "one-shot") || branch("a pilot for each antenna", count == size) {
        return seen.scale((m / n).powi(2));
    }
    let own = n * (n * m - 1.0) / (m * (m * m - 1.0));
    let isotropic = n * (m - n) / (m * (m * m - 1.0));
    (&seen - Matrix::identity(size, size).scale(isotropic * m / n * seen.trace().re)).unscale(own)
}

#[test]
fn water_filling() {
    // These methods refuse a band.
    let channels = [small(), small().moving(|frame| turned(0.02 * frame)).lasting(60)];
    let feedbacks = [
        json!({}),
        json!({"pilots": 2, "noise": 0.0, "estimate": "one-shot"}),
        json!({"pilots": 2, "noise": 0.0, "estimate": "debiased"}),
        json!({"pilots": 1, "noise": 0.0, "estimate": "averaged"}),
    ];
    let methods = ["iwf", "swf"].into_iter().flat_map(|kind| feedbacks.clone().map(|spec| (kind, spec)));
    for ((kind, mut spec), channel) in methods.flat_map(|method| channels.each_ref().map(|own| (method.clone(), own))) {
        spec["kind"] = kind.into();
        let mut pilots = streams("pilots", USERS);
        let mut histories: Vec<Vec<Matrix>> = vec![Vec::new(); USERS];
        let mut profile = channel.uniform();
        assert_follows(&spec, channel, 1e-8, |frame, band| {
            let before = profile.clone();
            for user in (0..USERS).filter(|&user| kind == "swf" || user == (frame as usize - 1) % USERS) {
                let mut known = band.effective_channel(&before, user);
                if !spec["pilots"].is_null() {
                    known = sounded(&known, band.0[0][user].nrows(), &spec, &mut pilots[user]);
                }
                if spec["estimate"] == "averaged" {
                    histories[user].push(known);
                    let total: usize = (1..=histories[user].len()).sum();
                    known = (1..)
                        .zip(&histories[user])
                        .map(|(turn, seen)| seen.scale(f64::from(turn) / total as f64))
                        .sum();
                }
                profile[user] = fill(&eigen(&known).unwrap());
            }
            Listed { rate: band.rate(&before), weight: 1.0, next: profile.clone() }
        });
    }
    assert_each_branch_went_both_ways();
}

/// With plain inverses, and the multiplier by bisection.
#[test]
fn iwmmse() {
    let channels = [small(), still_band(), moving_band()];
    for (decoding, channel) in channels.iter().flat_map(|channel| [("joint", channel), ("sic", channel)]) {
        let mut precoders: Vec<Matrix> = channel.uniform().iter().map(|q| q.map(|entry| entry.sqrt())).collect();
        let covariances = |precoders: &[Matrix]| precoders.iter().map(|v| v * v.adjoint()).collect::<Vec<_>>();
        assert_follows(&json!({"kind": "iwmmse", "decoding": decoding}), channel, 1e-8, |_, band| {
            let before = covariances(&precoders);
            for (user, precoder) in precoders.iter_mut().enumerate() {
                let interferes = |other: usize| decoding == "sic" && band.power(other) < band.power(user);
                let later: Vec<Matrix> =
                    (0..USERS).map(|other| before[other].scale(f64::from(interferes(other)))).collect();
                let own = band.gradient(&later, user);
                let curvature = &own - band.gradient(&before, user);
                let solved = |multiplier: f64| {
                    let shifted = &curvature + Matrix::identity(own.nrows(), own.nrows()).scale(multiplier);
                    shifted.lu().solve(&(&own * &*precoder)).unwrap()
                };
                let mut low = 0.0;
                let mut high = 100.0;
                for _ in 0..60 {
                    let middle = (low + high) / 2.0;
                    if solved(middle).norm() > 1.0 { low = middle } else { high = middle }
                }
                *precoder = solved(high);
            }
            Listed { rate: band.rate(&before), weight: 1.0, next: covariances(&precoders) }
        });
    }
}

/// One user of `mxl0-auto`, in the symbols of docs/learner-rules.md.
struct AutoUser {
    root: Matrix,
    path: Matrix,
    step: f64,
    radius: f64,
    baseline: f64,
    noise: f64,
    mean_square: f64,
    energy: f64,
    frames: f64,
}

fn normalized_square(root: &Matrix) -> Matrix {
    (root * root).unscale(root.norm_squared())
}

impl AutoUser {
    fn after_listening(size: usize, heard: &[f64], dimension: f64) -> Self {
        let baseline = heard.iter().sum::<f64>() / 8.0;
        Self {
            root: Matrix::identity(size, size).normalize(),
            path: Matrix::zeros(size, size),
            step: 0.2 / dimension.sqrt(),
            radius: 0.0,
            baseline,
            noise: (heard.iter().map(|rate| (rate - baseline).powi(2)).sum::<f64>() / 7.0).sqrt(),
            mean_square: 0.0,
            energy: 0.0,
            frames: 0.0,
        }
    }

    fn next_radius(&self, dimension: f64) -> f64 {
        let for_noise = (2.5 * self.noise * self.root.nrows() as f64 / (self.frames + dimension).sqrt()).sqrt();
        (2.0 * self.step).at_least("δ is set by the noise", for_noise).at_most("δ is 0.4", 0.4)
    }

    fn ascend(&mut self, z: &Matrix, change: f64, dimension: f64, delay: f64) {
        self.frames += 1.0;
        self.mean_square += (change * change - self.mean_square) / self.frames.at_most("s² forgets", 10.0);
        let signal = change / (self.mean_square + 1e-200).sqrt();
        self.root = (&self.root + z.scale(self.step * signal)).normalize();
        let fading = 1.0 / (1.0 + dimension / 3.0 + 4.0 * delay);
        self.path = self.path.scale(1.0 - fading) + z.scale(signal);
        self.energy = (1.0 - fading).powi(2) * self.energy + signal * signal;
        let agreement = (self.path.norm_squared() / (self.energy + 1e-200)).at_most("the agreement is 3", 4.0) - 1.0;
        let for_noise = 5.0 * self.radius * self.mean_square.sqrt() / (self.noise * (self.frames + dimension).sqrt());
        self.step = (self.step * (1.0 + 0.4 * fading * agreement))
            .at_most("γ is set by the noise", for_noise)
            .at_most("γ is 1/√D", 1.0 / dimension.sqrt())
            .at_most("γ is 0.35/d", 0.35 / delay)
            .at_least("γ is 1e-8", 1e-8);
    }
}

#[test]
fn mxl0_auto() {
    let many = small();
    // With few dimensions the step and the radius meet their limits.
    let few = Channel::new(2, &[2], 1, 10.0, 3);
    // Where the rate is linear, moves agree and the step grows to its limit.
    let linear = Channel::new(1, &[6, 6], 1, -30.0, 4);
    // Where there is only noise, that limits the step after some hundred frames.
    let drowned = Channel::new(2, &[2], 1, -80.0, 5);
    // Fading at the start passes for noise. In the long outage that follows, the step falls to its least value.
    let outage =
        few.clone().moving(|frame| if (20.0..500.0).contains(&frame) { [0.0; 2] } else { turned(0.1 * frame) });
    for (mut spec, channel) in [
        (json!({}), &many),
        (json!({"noise": 0.02}), &many),
        (json!({"noise": 0.5, "feedback": "individual", "activation": 0.6}), &many),
        (json!({"noise": 1e-4, "activation": 0.7}), &few),
        (json!({"link": {"delay": 3, "loss": 0.2}}), &many),
        (json!({"activation": 0.6, "noise": 0.02, "link": {"delay": 1, "bits": 3}}), &many),
        (json!({"link": {"delay": 4}}), &few),
        (json!({}), &linear),
        (json!({"noise": 1e-4}), &drowned),
        (json!({}), &outage.lasting(800)),
        (json!({}), &moving_band()),
        (json!({"feedback": "individual", "activation": 0.6}), &moving_band()),
        (json!({"noise": 1e-4, "activation": 0.7}), &Channel::new(2, &[2, 3], 2, 0.0, 6)),
    ] {
        spec["kind"] = "mxl0-auto".into();
        let antennas = channel.tx_antennas();
        let share = spec["activation"].as_f64().unwrap_or(1.0);
        let dimension =
            antennas.iter().map(|size| share * (size * size - 1) as f64).sum::<f64>().at_least("D is 3", 3.0);
        let mut world = World::new(&spec, channel);
        let mut heard: Vec<Vec<f64>> = Vec::new();
        let mut users: Vec<AutoUser> = Vec::new();
        let mut probes = vec![None];
        assert_follows(&spec, channel, 1e-8, |frame, band| {
            let drawn = world.draw();
            if heard.len() < 8 {
                probes.push(None);
                heard.extend(world.hear(frame, band, &channel.uniform()).map(|(_, rates)| world.screened(rates)));
                return Listed { rate: band.rate(&channel.uniform()), weight: 1.0, next: channel.uniform() };
            }
            if users.is_empty() {
                let own = |user: usize| heard.iter().map(|rates| rates[user]).collect::<Vec<f64>>();
                users.extend(
                    (0..antennas.len()).map(|user| AutoUser::after_listening(antennas[user], &own(user), dimension)),
                );
            }
            let mut query: Vec<Matrix> = users.iter().map(|user| normalized_square(&user.root)).collect();
            for (user, z) in &drawn {
                users[*user].radius = users[*user].next_radius(dimension);
                query[*user] = normalized_square(&(&users[*user].root + z.scale(users[*user].radius)));
            }
            probes.push(Some(drawn));
            if let Some((about, observed)) = world.hear(frame, band, &query)
                && let Some(drawn) = &probes[about as usize]
            {
                for (index, (user, observed)) in users.iter_mut().zip(world.screened(observed)).enumerate() {
                    let change = observed - user.baseline;
                    user.baseline += change / 3.0;
                    if let Some((_, z)) = drawn.iter().find(|(active, _)| *active == index) {
                        user.ascend(z, change, dimension, world.link.delay as f64);
                    }
                }
            }
            let next = users.iter().map(|user| normalized_square(&user.root)).collect();
            Listed { rate: band.rate(&query), weight: 1.0, next }
        });
    }
    assert_each_branch_went_both_ways();
}
