//! The random part of a scalar learner's frame: who is active, and in which direction each explores.

use super::activation::{Activation, Sampler};
use crate::linalg::lanes::{Lanes, unrolled};
use crate::linalg::profile::{Layout, Profile};
use crate::linalg::sphere;
use crate::seed::{Seed, Stream};

/// Who learns, and with which randomness.
#[derive(Clone, Debug, Default)]
pub struct Team {
    /// Of every user in the network.
    pub antennas: Vec<usize>,
    pub activation: Activation,
    pub seed: Seed,
    /// Run only this user's share, with the draws that it would have in the whole team.
    pub only_user: Option<usize>,
}

impl Team {
    pub fn new(antennas: Vec<usize>, activation: Activation, seed: Seed) -> Self {
        Self { antennas, activation, seed, only_user: None }
    }
}

#[derive(Clone, Debug)]
pub struct Explorer {
    /// Z_k. Only the lanes of active users are current.
    pub directions: Profile,
    pub active: Vec<usize>,
    /// By batch: 1 in the lanes of active users, else 0.
    pub mask: Vec<Lanes>,
    streams: Vec<Stream>,
    sampler: Sampler,
    only_user: Option<usize>,
}

impl Explorer {
    pub fn new(team: &Team) -> Self {
        let own = team.only_user.map_or(0..team.antennas.len(), |user| user..user + 1);
        let layout = Layout::new(&team.antennas[own.clone()]);
        Self {
            directions: Profile::zeros(&layout),
            active: (0..own.len()).collect(),
            mask: layout.per_batch(|_| 1.0),
            streams: own.map(|user| team.seed.stream("direction", user)).collect(),
            sampler: Sampler::new(&team.activation, team.antennas.len(), team.seed),
            only_user: team.only_user,
        }
    }

    #[inline(always)]
    pub fn draw(&mut self) {
        if !matches!(self.sampler, Sampler::All) {
            self.draw_active_set();
        }
        let Profile { layout, data } = &mut self.directions;
        for (batch, mask) in layout.batches.iter().zip(&self.mask) {
            if mask.is_zero() {
                continue;
            }
            let size = batch.antennas;
            let entries = &mut data[batch.entries.clone()];
            unrolled!(size in [2, 3, 4] => {
                for (lane, (&user, active)) in batch.users.iter().zip(mask.0).enumerate() {
                    if active != 0.0 {
                        sphere::draw_lane(size, lane, &mut self.streams[user], entries);
                    }
                }
                sphere::normalize(size, entries);
            });
        }
    }

    fn draw_active_set(&mut self) {
        self.sampler.draw(&mut self.active);
        if let Some(own) = self.only_user {
            self.active.retain(|&user| user == own);
            self.active.fill(0);
        }
        self.mask.fill(Lanes::ZERO);
        for &user in &self.active {
            let slot = self.directions.layout.slots[user];
            self.mask[slot.batch].0[slot.lane] = 1.0;
        }
    }
}
