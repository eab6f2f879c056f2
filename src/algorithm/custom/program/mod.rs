//! A learner that is a program of its own. It reads lines of JSON, and answers each with one line.

mod family;
mod lines;
mod process;

use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::Duration;

use serde_json::{Value, json};

use self::lines::{Answer, Sizes};
use self::process::{Breakdown, Process};
use super::feedback::Gains;
use super::interface::{Failure, ScalarLearner, Setup};
use super::registry::CustomLearner;
use crate::linalg::Matrix;

/// Only a flag of the command line may call this, so that no file can start a program.
pub fn learner(name: &str, words: Vec<String>, patience: Duration) -> CustomLearner {
    let program = Arc::new(Program { words, patience, idle: Mutex::default(), first_silence: OnceLock::new() });
    CustomLearner::new(name, move |setup: &Setup| ProgramRun::start(&program, setup)).handles_subbands()
}

struct Program {
    words: Vec<String>,
    patience: Duration,
    /// A process serves one run after another, since some programs take seconds to start.
    idle: Mutex<Vec<Process>>,
    /// Waiting for it in every run of a study would be a hang, so it is then not started again.
    first_silence: OnceLock<String>,
}

impl Program {
    fn idle(&self) -> MutexGuard<'_, Vec<Process>> {
        self.idle.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn process(&self) -> Result<Process, Failure> {
        if let Some(silence) = self.first_silence.get() {
            return Err(format!("in an earlier run, {silence}").into());
        }
        let idle = self.idle().pop();
        let spawn = || Process::spawn(&self.words, self.patience);
        Ok(idle.map_or_else(spawn, Ok).map_err(|error| format!("cannot run `{}`: {error}", self.words[0]))?)
    }
}

impl Drop for Program {
    fn drop(&mut self) {
        Process::let_end(std::mem::take(&mut *self.idle()));
    }
}

struct ProgramRun {
    program: Arc<Program>,
    /// There is none once it has broken the protocol.
    process: Option<Process>,
    sizes: Sizes,
    latest: Answer,
    handles_delay: bool,
}

impl ProgramRun {
    fn start(program: &Arc<Program>, setup: &Setup) -> Result<Self, Failure> {
        let mut run = Self {
            program: program.clone(),
            process: Some(program.process()?),
            sizes: Sizes { antennas: setup.antennas().to_vec(), subbands: setup.subbands() },
            latest: Answer::default(),
            handles_delay: false,
        };
        run.exchange(&lines::start(setup)?)?;
        run.handles_delay = run.latest.handles_delay;
        Ok(run)
    }

    fn exchange(&mut self, message: &Value) -> Result<(), Failure> {
        let mut process = self.process.take().ok_or("the program has ended")?;
        let line = process.exchange(message, self.sizes.longest_line()).map_err(|breakdown| match breakdown {
            Breakdown::Silence(what) => self.program.first_silence.get_or_init(|| what).clone(),
            Breakdown::Other(what) => what,
        })?;
        let answer =
            self.sizes.answer(line).map_err(|fault| format!("{fault}. The program sent {}", process::quoted(line)))?;
        // A program that reports an error still follows the protocol.
        self.process = Some(process);
        self.latest = answer.map_err(|error| format!("the program says: {error}"))?;
        Ok(())
    }
}

impl Drop for ProgramRun {
    fn drop(&mut self) {
        self.program.idle().extend(self.process.take());
    }
}

impl ScalarLearner for ProgramRun {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        Ok(self.latest.covariances.clone())
    }

    fn iterate(&mut self) -> Result<Option<Vec<Matrix>>, Failure> {
        Ok(self.latest.iterate.clone())
    }

    fn tell(&mut self, rate: f64) -> Result<(), Failure> {
        self.exchange(&json!({"rate": rate}))
    }

    fn tell_each(&mut self, rates: &[f64]) -> Result<(), Failure> {
        self.exchange(&json!({"rates": rates}))
    }

    fn tell_gradients(&mut self, gradients: &[Matrix]) -> Result<(), Failure> {
        self.exchange(&lines::gradients(gradients))
    }

    fn tell_channel(&mut self, gains: Gains) -> Result<(), Failure> {
        self.exchange(&lines::gains(gains))
    }

    fn finish(&mut self) -> Result<(), Failure> {
        let mut process = self.process.take().ok_or("the program has ended")?;
        process.check_in_step()?;
        self.process = Some(process);
        Ok(())
    }

    fn handles_delay(&self, _: usize) -> bool {
        self.handles_delay
    }

    fn lost(&mut self) -> Result<(), Failure> {
        self.exchange(&json!({"lost": true}))
    }
}
