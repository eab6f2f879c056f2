//! The random part of a scalar learner's frame: who is active, and in which direction each explores.

use std::sync::Arc;

use super::activation::{Activation, Sampler};
use super::config::Context;
use super::state::State;
use crate::feedback::DelayLine;
use crate::linalg::lanes::WIDTH;
use crate::linalg::{ActiveUsers, Lanes, Layout, PerRun, Profile, sphere};
use crate::seed::{Seed, Stream};

/// The name of the streams from which directions are drawn.
const DIRECTION: &str = "direction";

#[derive(Clone)]
struct Probe {
    directions: Profile,
    active: ActiveUsers,
}

impl Probe {
    fn new(layout: &Arc<Layout>) -> Self {
        Self { directions: Profile::zeros(layout), active: ActiveUsers::all(layout) }
    }

    fn exchange_state(&mut self, state: &mut State, prefix: &str) {
        state.matrices(&format!("{prefix}directions"), &mut self.directions);
        self.active.change(|users| state.value(&format!("{prefix}active.users"), users));
    }
}

#[derive(Clone)]
pub struct Explorer {
    probe: Probe,
    /// The probes whose rates are under way.
    in_flight: DelayLine<Probe>,
    streams: Vec<Stream>,
    /// Among runs side by side, those with the seed of the run before them need not draw again.
    repeats: PerRun,
    sampler: Sampler,
    only_user: Option<usize>,
}

impl Explorer {
    pub fn new(context: &Context, activation: &Activation) -> Self {
        let seeds = &context.side_by_side;
        let sampler = |&seed: &Seed| Sampler::new(activation, context.antennas.len(), seed);
        let repeats = |four: usize| {
            Lanes::from_fn(|lane| f64::from(lane > 0 && seeds[WIDTH * four + lane] == seeds[WIDTH * four + lane - 1]))
        };
        let is_alone = seeds.is_empty();
        Self {
            probe: Probe::new(&context.layout()),
            in_flight: DelayLine::new(context.delay),
            streams: context.streams(DIRECTION),
            repeats: if is_alone { 0.0.into() } else { PerRun::from_fours(seeds.len(), repeats) },
            sampler: if is_alone || *activation == Activation::All {
                sampler(&context.seed)
            } else {
                Sampler::SideBySide { samplers: seeds.iter().map(sampler).collect(), of_one_run: Vec::new() }
            },
            only_user: context.only_user,
        }
    }

    pub fn exchange_state(&mut self, state: &mut State) {
        self.probe.exchange_state(state, "explorer.");
        state.waiting("explorer.waiting", &mut self.in_flight, &self.probe, Probe::exchange_state);
        state.value("explorer.streams", &mut self.streams);
        state.value("explorer.sampler", &mut self.sampler);
        state.value("explorer.only_user", &mut self.only_user);
    }

    #[inline(always)]
    pub fn active(&self) -> &ActiveUsers {
        &self.probe.active
    }

    /// The directions Z_k. Only those of the active users are current.
    #[inline(always)]
    pub fn directions(&self) -> &Profile {
        &self.probe.directions
    }

    /// Goes back to the active users and the directions of the frame whose rate is due, if one is.
    #[inline(always)]
    pub fn rewind(&mut self) -> bool {
        self.in_flight.rewind(&mut self.probe)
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
        sphere::draw_active(&self.probe.active, roots, &self.repeats, &mut self.streams, &mut self.probe.directions);
    }

    fn draw_active_set(&mut self) {
        self.probe.active.change(|users| {
            self.sampler.draw(users);
            if let Some(own) = self.only_user {
                users.retain(|&user| user == own);
                users.fill(0);
            }
        });
    }
}
