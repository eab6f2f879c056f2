//! What the other layers ask of an algorithm of any kind.

use super::Activation;
use super::config::{Built, Context};
use super::exchange::ScalarFeedback;
use super::kinds::Algorithm;
use super::method::{FrameLearner, Method};
use super::paper::mxl0_config::Mxl0Config;
use super::tuning::{SearchConfig, TableRow, Tuning};
use crate::error::{Result, require};
use crate::linalg::Blocks;
use crate::network::Shape;
use crate::problem::{Extension, ProblemConfig};

impl Algorithm {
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

    /// The method as the frame loop runs it.
    pub fn build(&self, context: &Context) -> Result<Box<dyn Method>> {
        self.build_with(context, |learner| learner)
    }

    /// The same with something put between a scalar learner and its feedback.
    pub fn build_with(
        &self,
        context: &Context,
        wrap: impl FnOnce(Box<dyn FrameLearner>) -> Box<dyn FrameLearner>,
    ) -> Result<Box<dyn Method>> {
        let learner = match self.config().build(context)? {
            Built::FullFeedback(method) => return Ok(method),
            Built::Learner(learner) => learner,
            Built::CustomLearner(learner) => learner,
        };
        Ok(Box::new(ScalarFeedback::new(wrap(learner), self.config(), context)))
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
