//! A custom learner in the frame loop. Nothing that it gives is trusted, and nothing that it does stops another run.
//!
//! Unless it handles the delay, its transmission is held until the answer arrives, or is known to be lost.

use std::panic::{AssertUnwindSafe, catch_unwind};

use super::feedback::{Feedback, Gains};
use super::interface::{Failure, ScalarLearner};
use crate::algorithm::{Context, Covariances, Method, Request};
use crate::error::{Error, Result};
use crate::feedback::{Carrier, Message, Need};
use crate::linalg::blocks::{mean_trace, split};
use crate::linalg::covariance::{Defect, defect};
use crate::linalg::hermitian::asymmetry;
use crate::linalg::{Complex64, Matrix, Profile, eigen};

pub struct Guarded {
    name: String,
    /// It is taken out only to be dropped.
    learner: Option<Box<dyn ScalarLearner>>,
    frame: u64,
    /// A transmission is repeated for so many frames. It is None for a learner that handles the delay.
    hold: Option<u64>,
    /// The frame in which the answer to the latest transmission is due.
    answer_frame: u64,
    feedback: Feedback,
    cells: usize,
    workspace: Workspace,
}

struct Workspace {
    rates: Vec<f64>,
    scratch: Vec<Complex64>,
    covariances: Covariances,
}

/// The result of a call into a learner, or its error or panic in words.
pub fn caught<T>(call: impl FnOnce() -> std::result::Result<T, Failure>) -> std::result::Result<T, String> {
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
        profile
            .layout
            .blocks
            .check_shape(matrix, size)
            .map_err(|fault| format!("the matrix of user {user} {fault}"))?;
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
        Defect::NotHermitian => {
            format!("is not Hermitian, by {:.2e}", split(matrix).map(|own| asymmetry(&own)).fold(0.0, f64::max))
        }
        Defect::TraceAboveOne if matrix.is_square() => {
            format!("has the trace {}; it must be at most 1", mean_trace(matrix))
        }
        Defect::TraceAboveOne => {
            format!("has the mean trace {} over its subbands; it must be at most 1", mean_trace(matrix))
        }
        Defect::Indefinite => {
            let least =
                split(matrix).flat_map(|own| eigen(&own)).map(|found| found.smallest()).fold(f64::NAN, f64::min);
            format!("has the eigenvalue {least:.2e}; it must be positive semidefinite")
        }
    }
}

impl Guarded {
    pub fn new(name: &str, learner: Box<dyn ScalarLearner>, feedback: Feedback, context: &Context) -> Self {
        let covariances = Covariances::uniform(&context.layout());
        Self {
            name: name.to_owned(),
            hold: (!learner.handles_delay(context.delay)).then_some(context.delay as u64),
            learner: Some(learner),
            frame: 0,
            answer_frame: 0,
            feedback,
            cells: context.association.as_ref().map_or(1, |association| association.cells()),
            workspace: Workspace { rates: Vec::new(), scratch: Vec::new(), covariances },
        }
    }

    /// Makes a call into the learner. Any failure names the learner, the frame and the call.
    fn call(
        &mut self,
        name: &str,
        work: impl FnOnce(&mut dyn ScalarLearner, &mut Workspace) -> std::result::Result<(), Failure>,
    ) -> Result<()> {
        let Some(learner) = &mut self.learner else { return Ok(()) };
        caught(|| work(&mut **learner, &mut self.workspace)).map_err(|problem| {
            Error::Learner(format!("learner `{}`, frame {}, in `{name}`: {problem}", self.name, self.frame))
        })
    }
}

impl Drop for Guarded {
    /// The run is over by now, so a panic here costs nothing.
    fn drop(&mut self) {
        catch_unwind(AssertUnwindSafe(|| drop(self.learner.take()))).ok();
    }
}

impl Method for Guarded {
    fn ask(&mut self) -> Result<Request> {
        self.frame += 1;
        if self.frame <= self.answer_frame {
            return Ok(Need::Nothing.into());
        }
        self.answer_frame = self.frame + self.hold.unwrap_or(0);
        self.call("ask", |learner, work| Ok(accept(&learner.ask()?, &mut work.scratch, &mut work.covariances.query)?))?;
        self.call("iterate", |learner, Workspace { scratch, covariances, .. }| {
            match learner.iterate()? {
                Some(iterate) => accept(&iterate, scratch, &mut covariances.iterate)?,
                None => covariances.iterate.copy_from(&covariances.query),
            }
            Ok(())
        })?;
        let need = match self.feedback {
            Feedback::Sum | Feedback::Individual => Need::Rates,
            Feedback::Gradient => Need::Gradients(Carrier::Least),
            Feedback::Channel => Need::Channel,
        };
        Ok(need.into())
    }

    fn tell(&mut self, message: Option<&Message>) -> Result<()> {
        let Some(Message { rates: observed, matrices, .. }) = message else {
            return if self.hold.is_none() { self.call("lost", |learner, _| learner.lost()) } else { Ok(()) };
        };
        match self.feedback {
            Feedback::Sum if self.cells == 1 => self.call("tell", |learner, _| learner.tell(observed.get(0))),
            Feedback::Sum | Feedback::Individual => self.call("tell_each", |learner, Workspace { rates, .. }| {
                rates.clear();
                rates.extend((0..observed.users()).map(|user| observed.get(user)));
                learner.tell_each(rates)
            }),
            Feedback::Gradient => self.call("tell_gradients", |learner, _| learner.tell_gradients(matrices)),
            Feedback::Channel => {
                let gains = Gains { matrices, cells: self.cells, users: observed.users() };
                self.call("tell_channel", |learner, _| learner.tell_channel(gains))
            }
        }
    }

    fn finish(&mut self) -> Result<()> {
        self.call("finish", |learner, _| learner.finish())
    }

    fn iterate(&self) -> &Profile {
        &self.workspace.covariances.iterate
    }

    fn transmission(&self) -> &Profile {
        &self.workspace.covariances.query
    }
}
