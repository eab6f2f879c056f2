//! One step of each method. A method asks for feedback and is told it, and never sees the channel.
//!
//! A method is one file with its keys, which are a [`config::MethodConfig`], and one line in [`kinds`].

pub(crate) mod about;
pub(crate) mod activation;
pub(crate) mod adaptive;
pub(crate) mod baseline;
pub(crate) mod config;
pub(crate) mod custom;
mod dispatch;
pub(crate) mod exchange;
pub(crate) mod explorer;
pub(crate) mod faults;
#[cfg(test)]
mod independence;
pub(crate) mod kinds;
#[cfg(test)]
mod listings;
pub(crate) mod method;
pub(crate) mod paper;
pub(crate) mod schedule;
pub(crate) mod scheduled_runs;
mod screen;
pub(crate) mod standalone;
pub(crate) mod state;
#[cfg(test)]
mod tests;
pub(crate) mod transform;
pub(crate) mod tuning;

pub(crate) use crate::feedback::observation::Observation;
pub(crate) use about::{About, Stroke};
pub use activation::Activation;
pub(crate) use config::{Built, Context, MethodConfig};
pub use custom::feedback::{Feedback, Gains};
pub use custom::interface::{Failure, ScalarLearner, Setup};
pub use custom::registry::CustomLearner;
pub(crate) use custom::registry::Registry;
pub(crate) use explorer::Explorer;
pub(crate) use kinds::{Algorithm, Kind, MethodKeys};
pub(crate) use method::{BuiltInLearner, Covariances, Method, Request};
pub(crate) use paper::mxl0::{Mxl0, Offset, Rule};
pub(crate) use paper::mxl0_config::Mxl0Config;
pub use schedule::Schedule;
pub(crate) use schedule::{PowerSchedule, ScheduleConfig};
pub use standalone::builder::LearnerBuilder;
pub use standalone::learner::Learner;
pub use standalone::unit::Unit;
pub(crate) use state::State;
pub(crate) use tuning::{SearchConfig, TableEdition, TableRow, Tuning};
