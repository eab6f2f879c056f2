//! MXL0-track: a scalar learner that remembers every rate, and so can follow a channel that moves. It is not the paper's, and
//! has no convergence proof.
//!
//! Each rate is one linear measurement of all users' gradients, and Kalman filters keep them all. `docs/learner-rules.md` has
//! the rule, and `listings/` its plain twin. The names of the fields in this folder are part of a learner's saved form.

mod audience;
mod filter;
mod geometry;
mod group;

use std::collections::BTreeMap;
use std::ops::Range;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::algorithm::screen::Screen;
use crate::algorithm::{
    About, Built, BuiltInLearner, Context, Covariances, Method, MethodConfig, Observation, Request, State, Stroke,
};
use crate::error::{Result, require};
use crate::feedback::{Message, Need};
use crate::limits;
use crate::linalg::{Blocks, Matrix, PerUser, Profile};
use crate::seed::Stream;
use audience::Audience;
use geometry::Limit;

pub const ABOUT: About = About {
    full_name: "a tuning-free learner from one number a frame, which keeps all past rates in Kalman filters and so \
                follows a channel that moves slowly",
    colour: 0x117733,
    dash: Stroke::Solid,
    hint: "the disturbance is large beside what there is to gain, or the run is too short to average it out",
};

#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
pub struct TrackConfig {
    #[serde(flatten)]
    observation: Observation,
}

impl MethodConfig for TrackConfig {
    fn check(&self, antennas: &[usize], blocks: Blocks, _: u64) -> Result<()> {
        let entries = || antennas.iter().map(|size| blocks.subbands * size * size);
        let largest = entries().max().unwrap_or(0);
        require!(
            largest <= limits::TRACKED_ENTRIES,
            "a user's covariances have {largest} entries, and `mxl0-track` keeps the square of that; its limit is {}, \
             so use mxl0-robust",
            limits::TRACKED_ENTRIES
        );
        let kept: usize = entries().map(|own| own * own.max(128)).sum();
        require!(
            kept <= limits::NETWORK_ENTRIES,
            "each filter of `mxl0-track` would keep about {kept} numbers; the limit is {}, so use mxl0-robust",
            limits::NETWORK_ENTRIES
        );
        Ok(())
    }

    fn observation(&self) -> Option<Observation> {
        Some(self.observation)
    }

    fn keeps_any_power_limit(&self) -> bool {
        true
    }

    fn shares_its_draws(&self) -> bool {
        true
    }

    fn build(&self, context: &Context) -> Result<Built> {
        let layout = context.layout();
        let limit = Limit { blocks: context.blocks, power_limit: context.power_limit };
        let everyone: Vec<(usize, usize)> = context.antennas.iter().copied().enumerate().collect();
        let mut track = Track {
            limit,
            delay: context.delay,
            own_users: context.own_users(),
            streams: (0..everyone.len()).map(|user| context.seed.stream("direction", user)).collect(),
            audiences: Vec::new(),
            screen: Screen::new(&layout),
            covariances: Covariances::uniform(&layout),
        };
        track.add_audience(everyone);
        Ok(Built::Learner(Box::new(track)))
    }
}

#[derive(Clone)]
struct Track {
    limit: Limit,
    delay: usize,
    /// A user who runs alone works out the probes and the moves of all others too, from their common seed.
    own_users: Range<usize>,
    streams: Vec<Stream>,
    audiences: Vec<Audience>,
    screen: Screen,
    covariances: Covariances,
}

fn set_own(profile: &mut Profile, own_users: &Range<usize>, user: usize, covariances: &Matrix) {
    if own_users.contains(&user) {
        profile.set(user - own_users.start, covariances);
    }
}

impl Track {
    /// The place of the rate that a user is told. One who runs alone takes it that all are told the same.
    fn listener(&self, user: usize) -> usize {
        if self.own_users.len() == 1 { 0 } else { user }
    }

    fn add_audience(&mut self, users: Vec<(usize, usize)>) {
        for &(user, antennas) in &users {
            set_own(&mut self.covariances.iterate, &self.own_users, user, &self.limit.uniform(antennas));
        }
        self.audiences.push(Audience::new(users, self.limit, self.delay));
    }

    /// Users who turn out to be told different numbers, as those of different cells are, start again apart.
    fn split_audiences(&mut self, told: &PerUser) {
        for audience in std::mem::take(&mut self.audiences) {
            let rate = |user: usize| told.get(self.listener(user)).to_bits();
            if audience.users.iter().all(|&(user, _)| rate(user) == rate(audience.users[0].0)) {
                self.audiences.push(audience);
                continue;
            }
            let mut by_rate: BTreeMap<u64, Vec<(usize, usize)>> = BTreeMap::new();
            audience.users.into_iter().for_each(|own| by_rate.entry(rate(own.0)).or_default().push(own));
            by_rate.into_values().for_each(|users| self.add_audience(users));
        }
    }
}

impl Method for Track {
    fn ask(&mut self) -> Result<Request> {
        let Covariances { iterate, query } = &mut self.covariances;
        query.copy_from(iterate);
        for audience in &mut self.audiences {
            audience.ask(&mut self.streams, |user, sent| set_own(query, &self.own_users, user, sent));
        }
        Ok(Need::Rates.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let told = message.and_then(Message::settled_rates);
        let mut corrections = Vec::new();
        if let Some(told) = told {
            self.split_audiences(told);
            corrections = self.screen.take(told).unwrap_or_default();
        }
        for index in 0..self.audiences.len() {
            let listener = self.listener(self.audiences[index].users[0].0);
            let rate = told.map(|_| self.screen.rates.get(listener));
            let correction = corrections.iter().find(|correction| correction.user == listener);
            let iterate = &mut self.covariances.iterate;
            self.audiences[index].tell(rate, correction, |user, held| set_own(iterate, &self.own_users, user, held));
        }
        Ok(())
    }

    fn forget(&mut self) {
        self.audiences.iter_mut().for_each(Audience::forget);
    }

    fn iterate(&self) -> &Profile {
        &self.covariances.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.covariances.query
    }
}

impl BuiltInLearner for Track {
    fn exchange_state(&mut self, state: &mut State) {
        state.value("limit", &mut self.limit);
        state.value("own_users", &mut self.own_users);
        state.value("streams", &mut self.streams);
        state.value("audiences", &mut self.audiences);
        self.screen.exchange_state(state);
        self.covariances.exchange_state(state);
    }
}
