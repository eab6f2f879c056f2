//! Users who are told the same number. They listen at first, and then probe in groups that take turns.

use serde::{Deserialize, Serialize};

use super::geometry::Limit;
use super::group::{Grain, Group, Opening, Probe};
use crate::algorithm::screen::{Correction, OPENING};
use crate::linalg::Matrix;
use crate::seed::Stream;

/// A frame costs the square of a group's coordinates, so users with more than so many together are split.
const GROUP_COORDINATES: usize = 64;
/// A turn lasts so many frames for each coordinate, and for each frame of delay.
const TURN_PER_COORDINATE: f64 = 1.5;
const TURN_PER_DELAY: usize = 4;
/// A move costs as much as two readings do.
const FRAMES_PER_MOVE: u64 = 2;
/// A rounded rate that has not changed says less than its rounding alone would suggest, since its error repeats.
const NOISE_OF_A_REPEAT: f64 = 4.0;

#[derive(Clone, Serialize, Deserialize)]
pub struct Audience {
    /// Each comes with its antenna count.
    pub users: Vec<(usize, usize)>,
    limit: Limit,
    delay: usize,
    /// The first readings. There are no groups until all of them are there.
    opening: Vec<f64>,
    groups: Vec<Group>,
    /// Whose turn it is, and for how many more frames.
    active: usize,
    frames_left: usize,
    /// The probes of this turn whose rates are under way, the oldest first.
    in_flight: std::collections::VecDeque<Probe>,
    /// The frames since the opening, and what the moves in them have stirred.
    frames: u64,
    stir: f64,
    /// For each group, those two at the end of its last turn.
    ends_of_turns: Vec<Option<(u64, f64)>>,
    last_rate: f64,
    /// The least change of the rate so far. It is the step of the rounding, if a rate has ever been repeated.
    least_change: Option<f64>,
    has_repeated: bool,
}

impl Audience {
    pub fn new(users: Vec<(usize, usize)>, limit: Limit, delay: usize) -> Self {
        Self {
            users,
            limit,
            delay,
            opening: Vec::new(),
            groups: Vec::new(),
            active: 0,
            frames_left: 0,
            in_flight: Default::default(),
            frames: 0,
            stir: 0.0,
            ends_of_turns: Vec::new(),
            last_rate: 0.0,
            least_change: None,
            has_repeated: false,
        }
    }

    /// Gives each user who probes in this frame to `send`, with its covariances.
    pub fn ask(&mut self, streams: &mut [Stream], mut send: impl FnMut(usize, &Matrix)) {
        let Some(group) = self.groups.get(self.active) else { return };
        let probe = group.probe(streams);
        group.covariances(Some(&probe)).for_each(|(user, own)| send(user, &own));
        self.in_flight.push_back(probe);
    }

    /// Ends a frame with the rate that is due, if it has arrived. It gives each user who has moved to `hold`.
    pub fn tell(&mut self, rate: Option<f64>, correction: Option<&Correction>, mut hold: impl FnMut(usize, &Matrix)) {
        if self.opening.len() < OPENING {
            self.opening.extend(rate);
            if self.opening.len() == OPENING {
                self.start(correction);
            }
            return;
        }
        if self.groups.is_empty() {
            return;
        }
        self.frames += 1;
        let due = if self.in_flight.len() > self.delay { self.in_flight.pop_front() } else { None };
        self.groups[self.active].advance();
        if let Some((probe, rate)) = due.zip(rate) {
            let grain = self.grain(rate);
            self.groups[self.active].learn(&probe, rate, grain);
        }
        let group = &mut self.groups[self.active];
        if self.frames.is_multiple_of(FRAMES_PER_MOVE) {
            self.stir += group.climb();
            group.covariances(None).for_each(|(user, own)| hold(user, &own));
        }
        if self.groups.len() > 1 {
            self.frames_left -= 1;
            if self.frames_left == 0 {
                self.end_turn();
            }
        }
    }

    pub fn forget(&mut self) {
        self.groups.get_mut(self.active).into_iter().for_each(Group::forget);
    }

    fn start(&mut self, correction: Option<&Correction>) {
        let readings = &self.opening;
        let count = readings.len() as f64;
        // Taken so, the mean of equal readings has no rounding, which would pass for noise.
        let mean = readings[0] + readings.iter().map(|rate| rate - readings[0]).sum::<f64>() / count;
        let variance = readings.iter().map(|rate| (rate - mean).powi(2)).sum::<f64>() / count;
        let third = |four: &[f64]| (four[3] - four[0] - 3.0 * (four[2] - four[1])).powi(2);
        let roughness = readings.windows(4).map(third).sum::<f64>() / (count - 3.0);
        let (level, mean, variance, roughness) = match correction {
            Some(&Correction { mean, variance, .. }) => (mean, mean, variance, 20.0 * variance),
            None => (readings[OPENING - 1], mean, variance, roughness),
        };
        let scale = (mean.abs() + variance.sqrt()) / self.users.len() as f64;
        // Rates of zero have no scale, and nats are the best guess.
        let scale = if scale > 1e-50 { scale } else { 1.0 };
        // At a low SNR a gradient is about as large as the rate, and at a high one far smaller.
        let scale = scale * (1.0 + 3.0 / (1.0 + scale));
        let lists = self.lists();
        let opening = Opening { level, variance, roughness, scale, users: self.users.len(), groups: lists.len() };
        self.groups = lists.iter().map(|users| Group::new(users, self.limit, opening)).collect();
        self.ends_of_turns = vec![None; lists.len()];
        self.last_rate = level;
        self.frames_left = self.groups.first().map_or(0, |group| self.turn_of(group));
    }

    /// The fewest groups of neighbouring users, with about equally many coordinates.
    fn lists(&self) -> Vec<Vec<(usize, usize)>> {
        let learners = || self.users.iter().filter(|(_, antennas)| self.limit.leaves_a_choice(*antennas));
        let total: usize = learners().map(|&(_, antennas)| self.limit.entries(antennas)).sum();
        let count = total.div_ceil(GROUP_COORDINATES);
        let mut lists = vec![Vec::new(); count];
        let mut before = 0;
        for &(user, antennas) in learners() {
            let entries = self.limit.entries(antennas);
            lists[(2 * before + entries) * count / (2 * total)].push((user, antennas));
            before += entries;
        }
        lists.retain(|list| !list.is_empty());
        lists
    }

    fn turn_of(&self, group: &Group) -> usize {
        let frames = (TURN_PER_COORDINATE * group.coordinates() as f64) as usize + TURN_PER_DELAY * self.delay;
        frames.next_multiple_of(FRAMES_PER_MOVE as usize)
    }

    fn end_turn(&mut self) {
        let before = self.active;
        self.ends_of_turns[before] = Some((self.frames, self.stir));
        self.active = (before + 1) % self.groups.len();
        let (frames, stir) = self.ends_of_turns[self.active].unwrap_or((self.frames, self.stir));
        let [before, next] = self.groups.get_disjoint_mut([before, self.active]).expect("there are two groups");
        next.take_over(before, (self.frames - frames) as usize, self.stir - stir);
        self.frames_left = self.turn_of(&self.groups[self.active]);
        self.in_flight.clear();
    }

    fn grain(&mut self, rate: f64) -> Grain {
        let change = (rate - std::mem::replace(&mut self.last_rate, rate)).abs();
        if change > 0.0 {
            self.least_change = Some(self.least_change.map_or(change, |least| least.min(change)));
        }
        self.has_repeated |= change == 0.0;
        let step = self.least_change.filter(|_| self.has_repeated).unwrap_or(0.0);
        Grain {
            least_noise: step * step / 12.0,
            noise_factor: if change == 0.0 { NOISE_OF_A_REPEAT } else { 1.0 },
            hides_all: self.least_change.is_none(),
        }
    }
}
