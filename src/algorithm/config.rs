//! How a manifest's keys become a method at work.

use std::sync::Arc;

use serde_json::{Map, Value};

use super::Activation;
use super::custom::registry::Registry;
use super::method::{BuiltInLearner, Method};
use super::transform::Transform;
use super::tuning::Tuning;
use crate::error::Result;
use crate::feedback::{MatrixNoise, Observation};
use crate::input::cycled::check_lists;
use crate::linalg::{Blocks, Layout, PowerLimit};
use crate::network::{Association, Shape};
use crate::problem::{Objective, ProblemConfig};
use crate::seed::{Seed, Stream};

/// The keys of one kind of method. Only [`MethodConfig::build`] has no default.
pub trait MethodConfig: Sync {
    /// Refuses keys that do not suit these users, which the manifest's schema cannot know.
    fn check(&self, _antennas: &[usize], _blocks: Blocks, _frames: u64) -> Result<()> {
        Ok(())
    }

    /// Refuses a problem on which the method has no meaning.
    fn check_problem(&self, _shape: &Shape, _problem: &ProblemConfig) -> Result<()> {
        Ok(())
    }

    fn tuning(&self) -> Option<&Tuning> {
        None
    }

    /// Who updates in a frame.
    fn activation(&self) -> Activation {
        Activation::All
    }

    /// What a scalar learner is told. It is None for any other method.
    fn observation(&self) -> Option<Observation> {
        None
    }

    fn matrix_noise(&self) -> Option<MatrixNoise> {
        None
    }

    /// Whether its feedback is made from the gains themselves, which costs a copy of them in each frame.
    fn needs_gains(&self) -> bool {
        false
    }

    /// Whether its own rule keeps a limit for each antenna. The covariances of any other method are scaled into that limit.
    fn keeps_any_power_limit(&self) -> bool {
        false
    }

    /// Whether its users act on nothing but their own rates and draws, so that several runs can be one learner's users.
    fn runs_side_by_side(&self) -> bool {
        false
    }

    /// Whether each user must know the random draws of the others.
    fn shares_its_draws(&self) -> bool {
        matches!(self.activation(), Activation::One | Activation::Sets(_))
    }

    /// Whether it seeks energy efficiency in [Charnes and Cooper's variables](super::transform).
    fn changes_variables(&self) -> bool {
        false
    }

    /// Whether the runner sets its covariances to each frame's optimum.
    fn is_given_the_optimum(&self) -> bool {
        false
    }

    /// What `tuning: best` searches besides schedules.
    fn default_search(&self) -> Option<Map<String, Value>> {
        None
    }

    /// The keys that hold a schedule, which `tuning: best` chooses if they are left out.
    fn schedule_keys(&self) -> &'static [&'static str] {
        &[]
    }

    /// Whether its step multiplies the whole rate, and so must be far smaller than the steps of other methods.
    fn needs_tiny_steps(&self) -> bool {
        false
    }

    fn build(&self, context: &Context) -> Result<Built>;
}

/// What a method that refuses a problem advises.
pub const FOR_ANY_PROBLEM: &str = "use mxl, mxl0+, mxl0-auto or mxl0-robust";

pub enum Built {
    Method(Box<dyn Method>),
    /// It is told one number a frame, in the frame loop or by someone else's simulator.
    Learner(Box<dyn BuiltInLearner>),
}

/// For whom, for how long and with which randomness a method is to run. It holds no channel.
#[derive(Clone, Debug)]
pub struct Context {
    /// The antenna count of every user in the network.
    pub antennas: Vec<usize>,
    pub blocks: Blocks,
    pub power_limit: PowerLimit,
    /// One for each user, if the objective is energy efficiency.
    pub circuit_powers: Vec<f64>,
    /// There is none for a single cell.
    pub association: Option<Arc<Association>>,
    pub frames: u64,
    pub seed: Seed,
    /// If there are any, a learner takes the runs with these seeds [side by side](Layout::side_by_side).
    pub side_by_side: Vec<Seed>,
    /// A learner then runs only this user's share, with the draws that it would have among all users.
    pub only_user: Option<usize>,
    /// Feedback about a frame comes so many frames after it.
    pub delay: usize,
    pub registry: Registry,
}

impl Context {
    /// All users run, without delay and without custom learners.
    pub fn new(antennas: Vec<usize>, frames: u64, seed: Seed) -> Self {
        let registry = Registry::default();
        Self {
            antennas,
            blocks: Blocks::ONE,
            power_limit: PowerLimit::Total,
            circuit_powers: Vec::new(),
            association: None,
            frames,
            seed,
            side_by_side: Vec::new(),
            only_user: None,
            delay: 0,
            registry,
        }
    }

    /// The same for any problem on a channel of this shape.
    pub fn of_problem(problem: &ProblemConfig, shape: &Shape, frames: u64, seed: Seed, registry: &Registry) -> Self {
        let association = shape.association.clone();
        Self {
            blocks: problem.blocks(),
            power_limit: problem.power_limit,
            circuit_powers: problem.objective.circuit_powers(shape.users()),
            association,
            registry: registry.clone(),
            ..Self::new(shape.tx_antennas(), frames, seed)
        }
    }

    /// The same for energy efficiency, with these circuit powers cycled over the users.
    pub fn with_circuit_power(mut self, circuit_power: &[f64]) -> Result<Self> {
        let objective = Objective::energy_efficiency(circuit_power);
        objective.check(self.antennas.len())?;
        check_lists(objective.cycled_list(), self.antennas.len())?;
        self.circuit_powers = objective.circuit_powers(self.antennas.len());
        self.blocks.saves_power = true;
        Ok(self)
    }

    /// The users who run here.
    pub fn own_users(&self) -> std::ops::Range<usize> {
        self.only_user.map_or(0..self.antennas.len(), |user| user..user + 1)
    }

    pub fn layout(&self) -> Arc<Layout> {
        match self.side_by_side.len() {
            0 => Layout::with_blocks(&self.antennas[self.own_users()], self.blocks),
            runs => Layout::side_by_side(&self.antennas, runs),
        }
    }

    /// What this method's own variables must go through.
    pub fn transform(&self, method: &dyn MethodConfig) -> Transform {
        let circuit_powers = self.circuit_powers.get(self.own_users()).filter(|_| method.changes_variables());
        Transform {
            circuit_powers: circuit_powers.unwrap_or_default().to_vec(),
            power_limit: if method.keeps_any_power_limit() { PowerLimit::Total } else { self.power_limit },
        }
    }

    /// A random stream for each user who runs here.
    pub fn streams(&self, purpose: &str) -> Vec<Stream> {
        let seeds = if self.side_by_side.is_empty() { &[self.seed] } else { &self.side_by_side[..] };
        self.own_users().flat_map(|user| seeds.iter().map(move |seed| seed.stream(purpose, user))).collect()
    }
}
