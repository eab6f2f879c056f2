//! What the other layers ask of an algorithm of any kind.

use super::Activation;
use super::config::{Built, Context};
use super::exchange::Exchange;
use super::faults::{Fault, WithFault};
use super::kinds::{Algorithm, MethodKeys};
use super::method::Method;
use super::paper::mxl0_config::Mxl0Config;
use super::tuning::{SearchConfig, TableRow, Tuning};
use crate::error::{Result, require};
use crate::feedback::{BaseStation, Link};
use crate::linalg::Blocks;
use crate::network::Shape;
use crate::problem::{Extension, Problem, ProblemConfig};

impl Algorithm {
    /// Another method on the same link.
    pub fn with_keys(&self, keys: MethodKeys) -> Self {
        Self { keys, link: self.link }
    }

    pub fn build(&self, context: &Context) -> Result<Box<dyn Method>> {
        Ok(match self.config().build(&Context { delay: self.link.delay(), ..context.clone() })? {
            Built::Method(method) => method,
            Built::Learner(learner) => learner,
        })
    }

    /// Both ends of a run: the method with its link, and the base station of this problem.
    pub fn start(
        &self,
        context: &Context,
        fault: Option<Fault>,
        problem: Box<dyn Problem>,
    ) -> Result<(Exchange, BaseStation)> {
        let method = WithFault::around(self.build(context)?, fault);
        let method = context.transform(self.config()).around(method, self.link.delay());
        let observation = self.config().observation().unwrap_or_default();
        let noise = self.config().matrix_noise();
        let link = Link::new(self.link, observation, noise, problem.shape(), &context.layout(), context.seed);
        let chances = self.activation().marginals(context.antennas.len());
        let active_antennas = chances.iter().zip(&context.antennas).map(|(chance, &size)| chance * size as f64).sum();
        Ok((Exchange::new(method, link), BaseStation::new(problem, observation.is_individual(), active_antennas)))
    }
}

impl MethodKeys {
    /// What it is called where it has no label.
    pub fn name(&self) -> &str {
        self.custom_name().unwrap_or(self.kind().name())
    }

    pub fn custom_name(&self) -> Option<&str> {
        if let Self::Custom(config) = self { Some(&config.name) } else { None }
    }

    /// Refuses keys that do not suit these users.
    pub fn check(&self, antennas: &[usize], blocks: Blocks, frames: u64) -> Result<()> {
        let tuning = self.config().tuning();
        require!(
            tuning.and_then(Tuning::search).is_none(),
            "tuning: a search runs in a manifest, or in the checks `gap` and `advantage`; here, give the keys themselves"
        );
        require!(
            tuning.is_none() || self.mxl0().is_some(),
            "tuning: the paper's tables are for mxl0+ and ucd-mxl0+; try `best` or a `search`"
        );
        self.config().check(antennas, blocks, frames)?;
        self.activation().check(antennas.len())
    }

    /// Refuses a problem on which it has no meaning.
    pub fn check_problem(&self, shape: &Shape, problem: &ProblemConfig) -> Result<()> {
        self.config().check_problem(shape, problem)?;
        if self.table_row().is_some() {
            problem.refuse(shape, &Extension::ALL, "tuning: the paper's table", "use `tuning: best`")?;
        }
        require!(
            shape.is_static_narrowband() || self.table_row().is_none(),
            "tuning: the paper's tables assume a static, narrowband channel"
        );
        Ok(())
    }

    /// The search that is to choose its keys, if it asks for one.
    pub fn search(&self) -> Option<SearchConfig> {
        self.config().tuning()?.search()
    }

    /// The row of the paper's tables that is to give its step and radius, if it asks for one.
    pub fn table_row(&self) -> Option<TableRow> {
        self.config().tuning()?.table_row()
    }

    pub fn activation(&self) -> Activation {
        self.config().activation()
    }

    /// The keys of one of the four scalar learners that the paper's theorems are about.
    pub fn mxl0(&self) -> Option<&Mxl0Config> {
        match self {
            Self::Mxl0(config) | Self::Mxl0Plus(config) | Self::Amxl0Plus(config) | Self::UcdMxl0Plus(config) => {
                Some(config)
            }
            _ => None,
        }
    }

    pub fn mxl0_mut(&mut self) -> Option<&mut Mxl0Config> {
        match self {
            Self::Mxl0(config) | Self::Mxl0Plus(config) | Self::Amxl0Plus(config) | Self::UcdMxl0Plus(config) => {
                Some(config)
            }
            _ => None,
        }
    }
}
