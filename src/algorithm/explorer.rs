//! The random part of a scalar learner's frame: who is active, and in which direction each explores.

use serde::{Deserialize, Serialize};

use super::activation::{Activation, Sampler};
use crate::linalg::per_user::ActiveUsers;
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

    /// Those who run here.
    pub fn own_users(&self) -> std::ops::Range<usize> {
        self.only_user.map_or(0..self.antennas.len(), |user| user..user + 1)
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Explorer {
    directions: Profile,
    active: ActiveUsers,
    streams: Vec<Stream>,
    sampler: Sampler,
    only_user: Option<usize>,
}

impl Explorer {
    pub fn new(team: &Team) -> Self {
        let own = team.own_users();
        let layout = Layout::new(&team.antennas[own.clone()]);
        Self {
            directions: Profile::zeros(&layout),
            active: ActiveUsers::all(&layout),
            streams: own.map(|user| team.seed.stream("direction", user)).collect(),
            sampler: Sampler::new(&team.activation, team.antennas.len(), team.seed),
            only_user: team.only_user,
        }
    }

    #[inline(always)]
    pub fn active(&self) -> &ActiveUsers {
        &self.active
    }

    /// Z_k. Only those of the active users are current.
    #[inline(always)]
    pub fn directions(&self) -> &Profile {
        &self.directions
    }

    #[inline(always)]
    pub fn draw(&mut self) {
        if !matches!(self.sampler, Sampler::All) {
            self.draw_active_set();
        }
        sphere::draw_active(&self.active, &mut self.streams, &mut self.directions);
    }

    fn draw_active_set(&mut self) {
        self.active.change(|users| {
            self.sampler.draw(users);
            if let Some(own) = self.only_user {
                users.retain(|&user| user == own);
                users.fill(0);
            }
        });
    }
}
