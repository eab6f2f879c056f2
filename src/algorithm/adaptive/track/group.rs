//! Users who probe together, and the bank of filters that follows their gradients.
//!
//! The filters differ in how fast they expect the gradients to drift. The one that has predicted best steers.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::filter::{Filter, LEVELS, Reading, add_scaled, dot};
use super::geometry::{Limit, coordinates, effect, hermitian, length, turned, unused_beams};
use crate::linalg::Matrix;
use crate::linalg::blocks::{mean_trace, shifted};
use crate::seed::{Stream, normal, uniform};

/// The variance that a gradient's coordinate gains in a frame, over the squared scale. Each is 8 times the one before.
const DRIFTS: [f64; 7] = [0.0, 9e-8, 7.2e-7, 5.8e-6, 4.6e-5, 3.7e-4, 3e-3];
/// A filter must score so much better than each slower one.
const PENALTY: f64 = 1.5;
/// A filter that is so far behind starts again from the best one, and then a third as far behind.
const MOST_LAG: f64 = 110.0;
/// The first deviation of a gradient's coordinate, and the first curvature with its deviation, over the scale.
const FIRST_GRADIENT: f64 = 0.07;
const FIRST_CURVATURE: [f64; 2] = [0.15, 0.3];
/// A step reckons with at least this curvature, over the scale.
const LEAST_CURVATURE: f64 = 0.03;
/// The model may miss by this share of its curvature's term.
const MISFIT: f64 = 0.82;
/// A probe is at most so long. Within that, it is about this share of the iterate's doubt, to the next power.
const LARGEST_RADIUS: f64 = 0.4;
const RADIUS_PER_DOUBT: f64 = 1.3;
const RADIUS_EXPONENT: f64 = 1.3;
const LEAST_RADIUS: f64 = 1e-5;
/// A probe also spreads a random power over all directions, on average this times its squared length. A turn alone could
/// not tell the gradient in an unused direction from the curvature.
const SPREAD: f64 = 0.15;
/// One probe in so many also scouts a random direction that has little power, or a beam that was dropped too early would
/// stay lost. Its mean power is this times the length to the power 1.5, so it stands out the more as the probes shrink.
const PROBES_PER_SCOUT: f64 = 32.0;
const SCOUTING: f64 = 0.3;
const STRONGEST_SCOUT: f64 = 0.3;
/// Probes are throttled until their unknown effect has so many times the variance of the blur. More would tell little more.
const WANTED_CLARITY: f64 = 13.0;
const THROTTLES: [f64; 2] = [1e-3, 1.0];
/// The first probes are just above the noise, or a quantiser that follows the rates would clip them. On exact rates they have
/// this throttle.
const LEAST_FIRST_THROTTLE: f64 = 0.006;
/// The share of the longest safe step that is taken. A user who may save power takes the second, or it would fall silent at once.
const STEPS: [f64; 2] = [0.94, 0.3];
/// Each move adds this times the squared radius to the power in every direction, so that a lost direction can come back.
const MIXING: f64 = 0.056;
/// The share of the longest safe step that goes back towards uniform, as long as that way may be uphill.
const RETREAT: f64 = 0.2;
/// What a move adds to the doubt of its user's gradient, of its curvature, and of other users' gradients.
const OWN_CHANGE: f64 = 0.15;
const CURVATURE_CHANGE: f64 = 0.27;
const OTHERS_CHANGE: f64 = 0.25;
/// The same for a change of power, as a share of the scale for each factor e.
const POWER_CHANGE: f64 = 0.1;
/// Moves in one direction add up, so they are counted along a path that keeps this share in each move.
const PATH_KEPT: f64 = 0.9;

/// What the frames without probes have shown.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Opening {
    pub level: f64,
    pub variance: f64,
    /// The mean square of the third differences.
    pub roughness: f64,
    /// The scale of every gradient, which follows from the rate of one user.
    pub scale: f64,
    /// The numbers of users and of groups that hear these rates.
    pub users: usize,
    pub groups: usize,
}

#[derive(Clone, Serialize, Deserialize)]
struct Member {
    user: usize,
    antennas: usize,
    /// The variance of its gradient along its recent probes.
    doubt: f64,
    radius: f64,
    power: f64,
}

/// A group's transmission, and the iterate that it was made from.
#[derive(Clone, Serialize, Deserialize)]
pub struct Probe {
    sent: Vec<f64>,
    iterate: Vec<f64>,
}

/// What is known of the rounding of a reading.
#[derive(Clone, Copy)]
pub struct Grain {
    pub least_noise: f64,
    pub noise_factor: f64,
    /// No probe has changed the reading yet.
    pub hides_all: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Group {
    limit: Limit,
    opening: Opening,
    members: Vec<Member>,
    /// The place of each member among the coordinates.
    parts: Vec<Range<usize>>,
    iterate: Vec<f64>,
    path: Vec<f64>,
    filters: Vec<Filter>,
    best: usize,
    throttle: f64,
    readings: u64,
}

impl Group {
    /// `users` come with their antenna counts.
    pub fn new(users: &[(usize, usize)], limit: Limit, opening: Opening) -> Self {
        let Opening { level, variance, roughness, scale, .. } = opening;
        let doubt = (FIRST_GRADIENT * scale).powi(2);
        let mut parts = Vec::new();
        let mut iterate = Vec::new();
        for &(_, antennas) in users {
            parts.push(iterate.len()..iterate.len() + limit.entries(antennas));
            iterate.extend(coordinates(&limit.uniform(antennas)));
        }
        let rounding = (1e-11 * scale).powi(2);
        let [curvature, deviation] = FIRST_CURVATURE.map(|share| share * scale);
        let state = [vec![0.0; iterate.len()], vec![curvature; users.len()], vec![level, 0.0, 0.0]];
        let of_levels = vec![variance + rounding, variance, variance / 16.0];
        let variances = [vec![doubt; iterate.len()], vec![deviation * deviation; users.len()], of_levels];
        // The third difference of white noise has 20 times its variance.
        let noise = roughness / 20.0 + rounding;
        let filter = Filter::new(state.concat(), &variances.concat(), noise, roughness / 100.0 + rounding);
        let member =
            |&(user, antennas): &(usize, usize)| Member { user, antennas, doubt, radius: LARGEST_RADIUS, power: 1.0 };
        Self {
            limit,
            opening,
            members: users.iter().map(member).collect(),
            parts,
            path: vec![0.0; iterate.len()],
            iterate,
            filters: vec![filter; DRIFTS.len()],
            best: 0,
            throttle: (2.0 * (noise / users.len() as f64 / doubt).sqrt() / LARGEST_RADIUS)
                .clamp(LEAST_FIRST_THROTTLE, 1.0),
            readings: 0,
        }
    }

    pub fn coordinates(&self) -> usize {
        self.iterate.len()
    }

    fn matrix(&self, member: usize, all: &[f64]) -> Matrix {
        hermitian(&all[self.parts[member].clone()], self.members[member].antennas)
    }

    /// Each user with its covariances in a probe, or else at the iterate.
    pub fn covariances<'a>(&'a self, probe: Option<&'a Probe>) -> impl Iterator<Item = (usize, Matrix)> {
        let all = probe.map_or(&self.iterate, |probe| &probe.sent);
        self.members.iter().enumerate().map(|(index, member)| (member.user, self.matrix(index, all)))
    }

    /// Each member turns at random, and most of all where its gradient is most in doubt.
    pub fn probe(&self, streams: &mut [Stream]) -> Probe {
        let mut sent = Vec::with_capacity(self.iterate.len());
        for (index, (member, part)) in self.members.iter().zip(&self.parts).enumerate() {
            let covariances = self.matrix(index, &self.iterate);
            let along = |list: &[f64]| self.limit.along(hermitian(list, member.antennas), &covariances);
            let random: Vec<f64> = part.clone().map(|_| normal(&mut streams[member.user])).collect();
            let change: Vec<f64> = coordinates(&effect(&along(&random), &covariances)).collect();
            let aimed = along(&self.filters[self.best].doubt_times(part.clone(), &change));
            let radius = (member.radius * self.throttle).max(LEAST_RADIUS);
            let direction = aimed.unscale(aimed.camax().max(f64::MIN_POSITIVE));
            let turn = direction.scale(radius / length(&direction, &covariances).max(LEAST_RADIUS));
            let spread = SPREAD * (radius * normal(&mut streams[member.user])).powi(2) * member.power;
            let mut probe = shifted(turned(&covariances, turn), spread / member.antennas as f64);
            if uniform(&mut streams[member.user]) * PROBES_PER_SCOUT < 1.0 {
                let power = (PROBES_PER_SCOUT * SCOUTING * radius.powf(1.5)).min(STRONGEST_SCOUT) * member.power;
                probe += unused_beams(&covariances, &mut streams[member.user]).scale(power);
            }
            sent.extend(coordinates(&self.limit.fit(probe)));
        }
        Probe { sent, iterate: self.iterate.clone() }
    }

    /// The model's rate at these coordinates is this row times the state.
    fn row(&self, point: &[f64]) -> Vec<f64> {
        let mut row = point.to_vec();
        add_scaled(&mut row, -1.0, &self.iterate);
        for part in &self.parts {
            row.push(-0.5 * dot(&row[part.clone()], &row[part.clone()]));
        }
        row.extend([1.0, 0.0, 0.0]);
        row
    }

    /// The size that a member's gradient may have. It grows as a member saves power.
    fn scale(&self, member: usize) -> f64 {
        let Opening { scale, users, .. } = self.opening;
        let best = &self.filters[self.best];
        let of_now = if self.limit.blocks.saves_power { best.state[best.level()] / users as f64 } else { 0.0 };
        scale.max(of_now) / self.members[member].power
    }

    /// Goes on by a frame.
    pub fn advance(&mut self) {
        for member in 0..self.members.len() {
            let most = self.scale(member).powi(2);
            for (filter, drift) in self.filters.iter_mut().zip(DRIFTS).skip(1) {
                for index in self.parts[member].clone() {
                    // What no probe reaches would otherwise be doubted without end.
                    filter.add_doubt(index, if filter.variance(index) < most { drift * most } else { 0.0 });
                }
            }
        }
        self.filters.iter_mut().for_each(Filter::advance);
    }

    /// Starts a turn after so many frames of the other groups, whose moves add up to `stir`.
    pub fn take_over(&mut self, before: &Self, frames: usize, stir: f64) {
        let first_curvature = self.iterate.len();
        for member in (0..self.members.len()).filter(|_| frames > 0) {
            let scale = self.scale(member);
            let part = &self.parts[member];
            for (filter, drift) in self.filters.iter_mut().zip(DRIFTS) {
                let of_moves = filter.state[first_curvature + member] * stir / (self.opening.users * part.len()) as f64;
                let change = drift * scale * scale * frames as f64 + OTHERS_CHANGE * of_moves;
                part.clone().for_each(|index| filter.add_doubt(index, change.min((FIRST_GRADIENT * scale).powi(2))));
            }
        }
        for (filter, alike) in self.filters.iter_mut().zip(&before.filters) {
            filter.take_over(&before.filters[before.best], alike);
        }
    }

    /// Forgets the gradients, as an impostor does before every reading.
    pub fn forget(&mut self) {
        let variance = (FIRST_GRADIENT * self.opening.scale).powi(2);
        for filter in &mut self.filters {
            (0..self.iterate.len()).for_each(|index| filter.reset(index, 0.0, variance));
        }
    }

    /// Takes the rate that a probe got.
    pub fn learn(&mut self, probe: &Probe, rate: f64, Grain { least_noise, noise_factor, hides_all }: Grain) {
        self.readings += 1;
        let row = self.row(&probe.sent);
        let curvatures = self.iterate.len()..row.len() - LEVELS;
        let least_noise = least_noise + (1e-11 * self.opening.scale).powi(2);
        let haste = 1.0 + 60.0 / (20.0 + self.readings as f64);
        for filter in &mut self.filters {
            let bend = dot(&filter.state[curvatures.clone()], &row[curvatures.clone()]);
            let misfit = (MISFIT * bend).powi(2) / curvatures.len() as f64;
            filter.observe(&Reading { row: &row, rate, misfit, least_noise, noise_factor, haste });
            // A learner that follows a drift would take it for a negative curvature.
            filter.state[curvatures.clone()].iter_mut().for_each(|curvature| *curvature = curvature.max(0.0));
        }
        self.choose_filter();
        self.weigh_doubt(probe);
        if hides_all {
            self.throttle = (2.0 * self.throttle).min(1.0);
        }
    }

    fn choose_filter(&mut self) {
        let score = |index: usize| self.filters[index].score + PENALTY * index as f64;
        self.best = (1..DRIFTS.len()).fold(0, |best, index| if score(index) < score(best) { index } else { best });
        let least = self.filters[self.best].score;
        for index in 0..DRIFTS.len() {
            if self.filters[index].score > least + MOST_LAG {
                self.filters[index] = self.filters[self.best].clone();
                self.filters[index].score = least + MOST_LAG / 3.0;
            }
        }
    }

    /// Follows each member's doubt along its probes, and throttles all probes where they are clearer than they need be.
    fn weigh_doubt(&mut self, probe: &Probe) {
        let best = &self.filters[self.best];
        let mut offset = probe.sent.clone();
        add_scaled(&mut offset, -1.0, &probe.iterate);
        let mut unknown = 0.0;
        for (member, part) in self.members.iter_mut().zip(&self.parts) {
            let own = &offset[part.clone()];
            let variance = dot(own, &best.doubt_times(part.clone(), own)).max(0.0);
            member.doubt += 0.2 * (variance / dot(own, own).max(f64::MIN_POSITIVE) - member.doubt);
            unknown += variance;
        }
        let wanted = WANTED_CLARITY * best.blur;
        let [least, most] = THROTTLES;
        self.throttle = (self.throttle * (0.1 * (wanted - unknown) / (wanted + unknown)).exp()).clamp(least, most);
    }

    /// Sets each member's radius, and takes a step up the best filter's model. It gives how much the move stirs the
    /// gradients of others.
    pub fn climb(&mut self) -> f64 {
        let mut next = Vec::with_capacity(self.iterate.len());
        let powers: Vec<f64> = self.members.iter().map(|member| member.power).collect();
        for index in 0..self.members.len() {
            let best = &self.filters[self.best];
            let covariances = self.matrix(index, &self.iterate);
            let gradient = self.limit.along(self.matrix(index, &best.state), &covariances);
            let subbands = self.limit.blocks.subbands as f64;
            let member = &mut self.members[index];
            let antennas = member.antennas as f64;
            // These three are sizes of a gradient, as root mean squares over the subbands.
            let slope = gradient.norm() / subbands.sqrt();
            let size = covariances.norm() / subbands.sqrt();
            let bend = best.state[self.iterate.len() + index].max(LEAST_CURVATURE * self.opening.scale) * size;
            let doubt = member.doubt.sqrt();
            let stiffness = slope / antennas.sqrt() + 1.3 * bend * size / member.power + 1.7 * doubt;
            let uncertainty = antennas.sqrt() * doubt / stiffness.max(f64::MIN_POSITIVE);
            // A group that probes only in its turn probes the wider.
            let widening = (self.opening.groups as f64).sqrt();
            member.radius = (RADIUS_PER_DOUBT * widening * uncertainty.powf(RADIUS_EXPONENT)).min(LARGEST_RADIUS);

            let steepest = (slope + 1.2 * bend + 0.5 * doubt).max(f64::MIN_POSITIVE);
            let turn = gradient.unscale(steepest).scale(STEPS[usize::from(self.limit.blocks.saves_power)]);
            let mixing = MIXING * member.radius.powi(2) * member.power + 1e-12;
            let moved = self.limit.fit(shifted(turned(&covariances, turn), mixing));
            member.power = mean_trace(&moved);
            let uniform = self.limit.uniform(member.antennas);
            let way_back = uniform.scale(mean_trace(&covariances)) - covariances;
            let retreat = retreat(best, &self.parts[index], &way_back, steepest);
            next.extend(coordinates(&(moved.scale(1.0 - retreat) + uniform.scale(retreat * member.power))));
        }
        let stir = self.recentre(&self.row(&next));
        self.iterate = next;
        if self.limit.blocks.saves_power {
            self.doubt_new_powers(&powers);
        }
        stir
    }

    /// An efficiency is far from quadratic in the power, so a change of power adds doubt by its share of that power.
    fn doubt_new_powers(&mut self, before: &[f64]) {
        for (member, part) in self.parts.iter().enumerate() {
            let power = self.members[member].power;
            let change = self.scale(member) * (power / before[member]).ln();
            for filter in &mut self.filters {
                part.clone().for_each(|index| filter.add_doubt(index, (POWER_CHANGE * change).powi(2)));
                filter.add_doubt(self.iterate.len() + member, (POWER_CHANGE * change / power).powi(2));
                filter.add_doubt(filter.level(), (change * (power - before[member])).powi(2));
            }
        }
    }

    /// `row` is that of the next iterate. The model is not exact, so a move also adds doubt.
    fn recentre(&mut self, row: &[f64]) -> f64 {
        let first_curvature = self.iterate.len();
        let best = &self.filters[self.best];
        let mut curvatures = Vec::new();
        let mut ways = Vec::new();
        for (member, part) in self.parts.iter().enumerate() {
            let (own, path) = (&row[part.clone()], &mut self.path[part.clone()]);
            path.iter_mut().for_each(|entry| *entry *= PATH_KEPT);
            ways.push(dot(own, own) + 2.0 * dot(own, path).max(0.0));
            add_scaled(path, 1.0, own);
            let index = first_curvature + member;
            curvatures.push((best.state[index].powi(2) + 0.3 * best.variance(index).max(0.0)).sqrt());
        }
        let stir = dot(&curvatures, &ways);
        for filter in &mut self.filters {
            filter.recentre(row, &self.parts);
            for (member, part) in self.parts.iter().enumerate() {
                let curvature = curvatures[member];
                let own = curvature * ways[member];
                let change = OWN_CHANGE * own + OTHERS_CHANGE * (stir - own) / self.opening.users as f64;
                part.clone().for_each(|index| filter.add_doubt(index, curvature * change / part.len() as f64));
                let relative = own / self.members[member].power.powi(2);
                filter.add_doubt(first_curvature + member, CURVATURE_CHANGE * curvature * relative);
                filter.add_doubt(filter.level(), (MISFIT * curvature * row[first_curvature + member]).powi(2));
            }
        }
        stir
    }
}

/// The share of the way back to uniform that a member goes. It takes the slope of that way to be one deviation above its
/// estimate, so a member leaves uniform only as far as it knows better, and a trap of low rank does not hold it.
fn retreat(filter: &Filter, part: &Range<usize>, way_back: &Matrix, steepest: f64) -> f64 {
    let way: Vec<f64> = coordinates(way_back).collect();
    let deviation = dot(&way, &filter.doubt_times(part.clone(), &way)).max(0.0).sqrt();
    let rise = (dot(&way, &filter.state[part.clone()]) + deviation).max(0.0);
    (RETREAT * rise / steepest / dot(&way, &way).max(LEAST_RADIUS.powi(4))).min(0.5)
}
