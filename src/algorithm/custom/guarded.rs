//! A custom learner in the frame loop. Nothing that it gives is trusted, and nothing that it does stops another run.

use std::panic::{AssertUnwindSafe, catch_unwind};

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::registry::{Failure, Registry, ScalarLearner, Setup};
use crate::algorithm::config::{Context, ScalarRecipe};
use crate::algorithm::observation::Observation;
use crate::algorithm::tuning::{Tuning, refuse_any};
use crate::algorithm::{Activation, FrameLearner};
use crate::error::{Error, Result, bad};
use crate::linalg::covariance::{Defect, defect};
use crate::linalg::hermitian::{asymmetry, eigen};
use crate::linalg::per_user::PerUser;
use crate::linalg::profile::Profile;
use crate::linalg::{Complex64, Matrix};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct CustomConfig {
    /// The name under which the calling program registered the learner.
    pub name: String,
    /// Handed to the learner. They can be swept, as options.KEY.
    #[serde(default, skip_serializing_if = "Map::is_empty")]
    options: Map<String, Value>,
    /// Chooses options by a `search`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tuning: Option<Tuning>,
    #[serde(flatten)]
    observation: Observation,
}

impl CustomConfig {
    /// The options that the learner reads, and that are left to its defaults.
    pub fn options_left_out(&self, registry: &Registry, antennas: &[usize]) -> Result<Vec<String>> {
        let setup = Setup::new(antennas, 1, 0, &self.options);
        let registered = registry.get(&self.name)?;
        // Whether it can start is found out when it is run.
        caught(|| registered.start(&setup).map(drop)).ok();
        Ok(setup.left_out())
    }
}

impl ScalarRecipe for CustomConfig {
    type Learner = Guarded;

    fn check(&self, _: &[usize], _: u64) -> Result<()> {
        refuse_any(self.tuning.as_ref())
    }

    /// Anyone may change in any frame.
    fn activation(&self) -> Activation {
        Activation::All
    }

    fn observation(&self) -> Observation {
        self.observation
    }

    fn learner(&self, Context { shape, frames, seed, registry, .. }: &Context) -> Result<Guarded> {
        let registered = registry.get(&self.name)?;
        let seed = seed.stream("custom learner", 0).random();
        let antennas = shape.tx_antennas();
        let learner = caught(|| registered.start(&Setup::new(&antennas, *frames, seed, &self.options)))
            .map_err(|problem| bad!("learner `{}` cannot start: {problem}", self.name))?;
        Ok(Guarded {
            name: self.name.clone(),
            learner,
            frame: 0,
            is_individual: self.observation.is_individual(),
            users: (0..shape.users()).collect(),
            rates: Vec::new(),
            scratch: Vec::new(),
            query: Profile::uniform(&shape.layout),
            iterate: Profile::uniform(&shape.layout),
        })
    }
}

pub struct Guarded {
    name: String,
    learner: Box<dyn ScalarLearner>,
    frame: u64,
    is_individual: bool,
    users: Vec<usize>,
    rates: Vec<f64>,
    scratch: Vec<Complex64>,
    query: Profile,
    iterate: Profile,
}

/// The result of a call into a learner, or its error or panic in words.
fn caught<T>(call: impl FnOnce() -> std::result::Result<T, Failure>) -> std::result::Result<T, String> {
    // A learner that has panicked is never called again.
    match catch_unwind(AssertUnwindSafe(call)) {
        Ok(result) => result.map_err(|failure| failure.to_string()),
        Err(panic) => {
            let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
            Err(format!("it panicked: {}", text.unwrap_or("no message")))
        }
    }
}

/// Packs one covariance for each user, or says what is wrong with the first that is none.
fn accept(matrices: &[Matrix], scratch: &mut Vec<Complex64>, profile: &mut Profile) -> std::result::Result<(), String> {
    let users = profile.layout.users();
    if matrices.len() != users {
        return Err(format!("it gave {} matrices for {users} users", matrices.len()));
    }
    for (user, matrix) in matrices.iter().enumerate() {
        let size = profile.layout.slots[user].antennas;
        let (rows, columns) = matrix.shape();
        if (rows, columns) != (size, size) {
            return Err(format!("the matrix of user {user} is {rows} × {columns}; it must be {size} × {size}"));
        }
        if let Some(defect) = defect(matrix, scratch) {
            return Err(format!("the matrix of user {user} {}", describe(defect, matrix)));
        }
        profile.set(user, matrix);
    }
    Ok(())
}

#[cold]
fn describe(defect: Defect, matrix: &Matrix) -> String {
    match defect {
        Defect::NotFinite => "is not finite".to_owned(),
        Defect::NotHermitian => format!("is not Hermitian, by {:.2e}", asymmetry(matrix)),
        Defect::TraceAboveOne => format!("has the trace {}; it must be at most 1", matrix.trace().re),
        Defect::Indefinite => {
            let least = eigen(matrix).map_or(f64::NAN, |found| found.smallest());
            format!("has the eigenvalue {least:.2e}; it must be positive semidefinite")
        }
    }
}

impl Guarded {
    #[cold]
    fn failure(&self, call: &str, problem: &str) -> Error {
        Error::Learner(format!("learner `{}`, frame {}, in `{call}`: {problem}", self.name, self.frame))
    }
}

/// Takes the place of a learner that is being dropped.
struct Gone;

impl ScalarLearner for Gone {
    fn ask(&mut self) -> std::result::Result<Vec<Matrix>, Failure> {
        Err("it is gone".into())
    }

    fn tell(&mut self, _: f64) -> std::result::Result<(), Failure> {
        Err("it is gone".into())
    }
}

impl Drop for Guarded {
    /// The run is over by now, so a panic here costs nothing.
    fn drop(&mut self) {
        let learner = std::mem::replace(&mut self.learner, Box::new(Gone));
        catch_unwind(AssertUnwindSafe(|| drop(learner))).ok();
    }
}

impl FrameLearner for Guarded {
    fn ask(&mut self) -> Result<f64> {
        self.frame += 1;
        caught(|| self.learner.ask())
            .and_then(|sent| accept(&sent, &mut self.scratch, &mut self.query))
            .map_err(|problem| self.failure("ask", &problem))?;
        let accepted = caught(|| self.learner.iterate()).and_then(|iterate| match iterate {
            Some(iterate) => accept(&iterate, &mut self.scratch, &mut self.iterate),
            None => {
                self.iterate.copy_from(&self.query);
                Ok(())
            }
        });
        accepted.map_err(|problem| self.failure("iterate", &problem))?;
        Ok(1.0)
    }

    fn tell(&mut self, observed: &PerUser) -> Result<()> {
        if !self.is_individual {
            return caught(|| self.learner.tell(observed.get(0))).map_err(|problem| self.failure("tell", &problem));
        }
        self.rates.clear();
        self.rates.extend(self.users.iter().map(|&user| observed.get(user)));
        caught(|| self.learner.tell_each(&self.rates)).map_err(|problem| self.failure("tell_each", &problem))
    }

    fn query(&self) -> &Profile {
        &self.query
    }

    fn iterate(&self) -> &Profile {
        &self.iterate
    }

    fn active(&self) -> &[usize] {
        &self.users
    }
}
