//! The random part of a scalar learner's frame: who is active, and in which direction each explores.

use super::activation::{Activation, Sampler};
use super::config::Context;
use super::state::State;
use crate::linalg::{ActiveUsers, Profile, sphere};
use crate::seed::Stream;

#[derive(Clone)]
pub struct Explorer {
    directions: Profile,
    active: ActiveUsers,
    streams: Vec<Stream>,
    sampler: Sampler,
    only_user: Option<usize>,
}

impl Explorer {
    pub fn new(context: &Context, activation: &Activation) -> Self {
        let layout = context.layout();
        Self {
            directions: Profile::zeros(&layout),
            active: ActiveUsers::all(&layout),
            streams: context.streams("direction"),
            sampler: Sampler::new(activation, context.antennas.len(), context.seed),
            only_user: context.only_user,
        }
    }

    pub fn exchange_state(&mut self, state: &mut State) {
        state.matrices("explorer.directions", &mut self.directions);
        self.active.change(|users| state.value("explorer.active.users", users));
        state.value("explorer.streams", &mut self.streams);
        state.value("explorer.sampler", &mut self.sampler);
        state.value("explorer.only_user", &mut self.only_user);
    }

    #[inline(always)]
    pub fn active(&self) -> &ActiveUsers {
        &self.active
    }

    /// The directions Z_k. Only those of the active users are current.
    #[inline(always)]
    pub fn directions(&self) -> &Profile {
        &self.directions
    }

    #[inline(always)]
    pub fn draw(&mut self) {
        self.draw_at(None);
    }

    /// A learner that moves roots gives them here, since its directions over several blocks depend on them.
    #[inline(always)]
    pub fn draw_at(&mut self, roots: Option<&Profile>) {
        if !matches!(self.sampler, Sampler::All) {
            self.draw_active_set();
        }
        sphere::draw_active(&self.active, roots, &mut self.streams, &mut self.directions);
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
