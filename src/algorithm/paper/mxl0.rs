//! The paper's scalar learners: MXL0, MXL0+ and AMXL0+ (Algorithms 1 to 3).
//!
//! An active user transmits Q̂ = Q + (δ/r)(I/M − Q) + δZ, observes R̂, and moves its scores by γ (d/δ)(R̂ − ρ) Z.
//! The offset ρ is 0 for MXL0, and the previous observation for the others. A late rate is paired with the Z, the γ and the
//! δ of its own frame, and ρ is the last rate that arrived.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::algorithm::screen::{Correction, Screen};
use crate::algorithm::{BuiltInLearner, Covariances, Explorer, Method, Request, Schedule, State};
use crate::error::{Result, require};
use crate::feedback::{Message, Need};
use crate::linalg::active::Perturbation;
use crate::linalg::{ActiveUsers, Blocks, Exponential, Layout, Matrix, PerRun, PerUser, Profile, vectorized};

/// What is subtracted from an observation.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub enum Offset {
    /// Nothing is subtracted. The paper calls this estimator SPSA.
    Zero,
    /// The previous observation is subtracted. The paper calls this estimator SPSA+, and the offset a callback.
    #[default]
    Previous,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Rule {
    pub step: Schedule,
    pub radius: Schedule,
    pub offset: Offset,
}

impl Rule {
    /// Schedules never grow, so the radius limit (H0) holds at every frame if it holds at the first.
    pub fn check(&self, antennas: &[usize], blocks: Blocks) -> Result<()> {
        self.step.check("step")?;
        self.radius.check("radius")?;
        let most = antennas.iter().copied().max().unwrap_or(1);
        let first = self.radius.at(1);
        let limit = blocks.safe_radius(most);
        let order = blocks.order(most);
        let of_blocks = if order > most {
            format!(", where M is {order}, the rows of all of a user's blocks")
        } else {
            String::new()
        };
        require!(
            first < limit,
            "radius is {first:?} at frame 1, which breaks (H0): with {most} antennas it must stay below \
             r = 1/√(M(M − 1)) = {limit:.6}{of_blocks}"
        );
        Ok(())
    }
}

/// The paper's (20), which keeps a query feasible by pulling its pivot towards the centre.
#[derive(Clone)]
pub struct SafetyNet {
    centre: Profile,
    /// The reciprocal of each user's radius limit r_k.
    shrink: PerUser,
}

impl SafetyNet {
    pub fn new(layout: &Arc<Layout>) -> Self {
        let shrink = PerUser::from_fn(layout, |user| 1.0 / layout.blocks.safe_radius(layout.slots[user].antennas));
        Self { centre: Profile::uniform(layout), shrink }
    }

    #[inline(always)]
    pub fn form_query(
        &self,
        active: &ActiveUsers,
        point: &Profile,
        directions: &Profile,
        radius: &PerRun,
        query: &mut Profile,
    ) {
        let perturbation = Perturbation { point, centre: &self.centre, directions, radius };
        query.set_perturbed(active, &perturbation, |batch| self.shrink[batch]);
    }
}

#[derive(Clone)]
pub struct Mxl0 {
    rule: Rule,
    frame: u64,
    delay: u64,
    /// The step γ_t and the radius δ_t of the current frame.
    pub step: f64,
    pub radius: f64,
    pub explorer: Explorer,
    safety_net: SafetyNet,
    /// Each user's number of unknowns, d_k. With one block it is M_k² − 1.
    dimension: PerUser,
    /// Each user's offset ρ_k.
    offset: PerUser,
    needs_offset: bool,
    has_sent_frame_zero: bool,
    screen: Screen,
    /// The latest estimate V_k is this times Z_k.
    slope: PerUser,
    pub scores: Profile,
    pub covariances: Covariances,
    exponential: Exponential,
}

impl Mxl0 {
    pub fn new(rule: Rule, explorer: Explorer, delay: usize) -> Self {
        let layout = explorer.directions().layout.clone();
        Self {
            rule,
            frame: 0,
            delay: delay as u64,
            step: 0.0,
            radius: 0.0,
            explorer,
            safety_net: SafetyNet::new(&layout),
            dimension: PerUser::from_fn(&layout, |user| layout.blocks.unknowns(layout.slots[user].antennas) as f64),
            offset: PerUser::zeros(&layout),
            needs_offset: rule.offset == Offset::Previous,
            has_sent_frame_zero: false,
            screen: Screen::new(&layout),
            slope: PerUser::zeros(&layout),
            scores: Profile::zeros(&layout),
            covariances: Covariances::uniform(&layout),
            exponential: Exponential::new(&layout),
        }
    }

    /// Moves a new learner from the uniform covariances to Q = Λ(scores).
    pub fn start_at(&mut self, scores: &[Matrix]) {
        self.scores = Profile::from_matrices(&self.scores.layout, scores);
        self.exponential.apply(&self.scores, &mut self.covariances.iterate);
        self.covariances.query.copy_from(&self.covariances.iterate);
    }

    /// The gradient estimate V_k of the frame just told; zero for a user who was passive.
    pub fn estimate(&self, user: usize) -> Matrix {
        let slope = if self.explorer.active().contains(user) { self.slope.get(user) } else { 0.0 };
        self.explorer.directions().get(user).scale(slope)
    }

    /// Here and in [`Self::learn`], the radius and the step may differ between [runs that share the
    /// learner](crate::algorithm::scheduled_runs).
    #[inline(always)]
    pub fn explore(&mut self, radius: &PerRun) {
        self.explorer.draw();
        let Covariances { iterate, query } = &mut self.covariances;
        self.safety_net.form_query(self.explorer.active(), iterate, self.explorer.directions(), radius, query);
    }

    /// The first rate that arrives is only the offset, if the rule has one.
    #[inline(always)]
    pub fn learn(&mut self, told: &PerUser, step: &PerRun, radius: &PerRun) {
        let corrections = self.screen.take(told);
        if self.needs_offset {
            self.offset.update(|batch, _| told[batch]);
            self.needs_offset = false;
        } else {
            self.ascend(step, radius);
        }
        if let Some(corrections) = corrections {
            self.start_afresh(&corrections);
        }
    }

    /// A wild reading among the first has thrown these users far.
    #[cold]
    fn start_afresh(&mut self, corrections: &[Correction]) {
        for &Correction { user, mean, .. } in corrections {
            self.scores.silence(user);
            self.offset.set(user, if self.rule.offset == Offset::Previous { mean } else { 0.0 });
        }
        if !corrections.is_empty() {
            self.exponential.apply(&self.scores, &mut self.covariances.iterate);
        }
    }

    /// These are lines 4 to 7 of Algorithm 2.
    #[inline(always)]
    fn ascend(&mut self, step: &PerRun, radius: &PerRun) {
        let observed = &self.screen.rates;
        let active = self.explorer.active();
        self.slope
            .update(|batch, _| self.dimension[batch] * radius[batch].recip() * (observed[batch] - self.offset[batch]));
        if self.rule.offset == Offset::Previous {
            self.offset.update(|batch, _| observed[batch]);
        }
        self.scores.add_active(active, |batch| self.slope[batch] * step[batch], self.explorer.directions());
        self.exponential.apply_active(active, &self.scores, &mut self.covariances.iterate);
    }
}

impl Method for Mxl0 {
    fn needs_offset(&self) -> bool {
        self.needs_offset
    }

    #[inline]
    fn ask(&mut self) -> Result<Request> {
        if self.needs_offset && !std::mem::replace(&mut self.has_sent_frame_zero, true) {
            return Ok(Need::Rates.into());
        }
        self.frame += 1;
        self.step = self.rule.step.at(self.frame);
        self.radius = self.rule.radius.at(self.frame);
        vectorized!(|_isa| self.explore(&self.radius.into()));
        Ok(Request { need: Need::Rates, weight: self.step.into() })
    }

    #[inline]
    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let is_due = self.explorer.rewind();
        let Some(told) = message.and_then(Message::settled_rates).filter(|_| is_due) else { return Ok(()) };
        if self.delay > 0 {
            let frame = self.frame.saturating_sub(self.delay).max(1);
            self.step = self.rule.step.at(frame);
            self.radius = self.rule.radius.at(frame);
        }
        vectorized!(|_isa| self.learn(told, &self.step.into(), &self.radius.into()));
        Ok(())
    }

    fn iterate(&self) -> &Profile {
        &self.covariances.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.covariances.query
    }
}

impl BuiltInLearner for Mxl0 {
    fn exchange_state(&mut self, state: &mut State) {
        state.value("rule", &mut self.rule);
        state.value("frame", &mut self.frame);
        state.value("step", &mut self.step);
        state.value("radius", &mut self.radius);
        state.numbers("offset", &mut self.offset);
        state.value("needs_offset", &mut self.needs_offset);
        state.value("has_sent_frame_zero", &mut self.has_sent_frame_zero);
        self.screen.exchange_state(state);
        state.matrices("scores", &mut self.scores);
        self.explorer.exchange_state(state);
        self.covariances.exchange_state(state);
    }
}
