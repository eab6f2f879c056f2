//! One run: how it is made, and what is kept of it.

use std::time::Instant;

use serde::{Deserialize, Serialize};

use super::frames::{Observer, checkpoints, drive};
use super::instance::Instance;
use super::recorder::Checkpoint;
use crate::algorithm::Method;
use crate::error::Result;
use crate::experiment::plan::job::Job;
use crate::experiment::tuning::tables::resolve;
use crate::linalg::{Complex64, Matrix, Profile};
use crate::measure::{Measure, window};
use crate::network::TOLERANCE;
use crate::problem::{Cells, Problem};
use crate::progress::Progress;

/// The numbers of a completed run. Stored entries hold this, so a field may be added only with a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub uniform: f64,
    /// A game has neither of these.
    pub optimum: Option<f64>,
    pub certificate: Option<f64>,
    /// Only a game has this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uniform_nash_gap: Option<f64>,
    /// Each cell's rate at Q_T, if there are several cells.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub cell_rates: Vec<f64>,
    /// Each user's cell, if there are several cells.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub serving: Vec<usize>,
    /// On a channel that moves, the mean rate of uniform covariances in the frames that `transmitted` ends with.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub uniform_transmitted: Option<f64>,
    /// On a channel that moves, whether the optimum is above uniform only by the luck of its frames.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub gain_is_noise: bool,
    pub trace: Vec<Checkpoint>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub time: Option<FrameTime>,
    /// Q_T of each user, column by column, as [re, im].
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub covariances: Vec<Vec<[f64; 2]>>,
    /// So many of a user's covariances stand side by side, if there are several.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub subbands: Option<usize>,
    /// Each user's rate at Q_T, under successive decoding.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub user_rates: Vec<f64>,
}

/// A loss against the uniform rate.
#[derive(Clone, Copy, Debug)]
pub struct Shortfall {
    pub nats: f64,
    /// The loss over the uniform rate.
    pub share: f64,
}

/// Seconds per frame.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct FrameTime {
    pub total: f64,
    /// The time without the simulated measurement. Only a scalar learner has this.
    pub learner: Option<f64>,
}

impl Outcome {
    /// `progress` is told of each batch of frames done.
    pub fn compute(job: &Job, run: usize, instance: &Instance, progress: Progress) -> Result<Self> {
        let context = job.context(instance.shape(), run);
        let mut method = resolve(&job.algorithm, instance.only_network().as_ref(), job.frames)?.build(&context)?;
        let mut recorder = Recorder {
            job,
            uniform: Profile::uniform(&instance.shape().layout),
            uniform_transmitted: None,
            last_iterate: Vec::new(),
            began: None,
            seconds: 0.0,
        };
        let marks = checkpoints(job.frames, job.checkpoints_per_decade);
        let trace = drive(&mut *method, instance, &marks, &mut recorder, progress)?;
        let per_frame = |seconds: f64| seconds / job.frames as f64;
        let time = job.timed.then(|| FrameTime {
            total: per_frame(recorder.seconds),
            learner: method.simulation_seconds().map(|simulated| per_frame(recorder.seconds - simulated)),
        });
        let Recorder { uniform_transmitted, last_iterate, .. } = recorder;
        let entries = |matrix: &Matrix| matrix.iter().map(|entry| [entry.re, entry.im]).collect();
        let cells = Cells::of(&instance.first_frame);
        Ok(Self {
            uniform: instance.uniform,
            optimum: instance.optimum().map(|optimum| optimum.value),
            certificate: instance.optimum().map(|optimum| optimum.certificate),
            uniform_nash_gap: instance.optimum().is_none().then(|| instance.initial_gap()),
            cell_rates: cells.as_ref().map_or(Ok(Vec::new()), |cells| cells.cell_rates(&last_iterate))?,
            serving: cells.map_or(Vec::new(), |cells| cells.serving().to_vec()),
            subbands: Some(job.problem.subbands).filter(|&subbands| subbands > 1),
            uniform_transmitted,
            gain_is_noise: instance.gain_is_noise(progress)?,
            trace,
            time,
            covariances: last_iterate.iter().filter(|_| job.keeps_covariances).map(entries).collect(),
            user_rates: if job.keeps_user_rates { instance.user_rates(&last_iterate)? } else { Vec::new() },
        })
    }

    /// Below this, a difference of rates cannot be told from rounding and the optimum's own tolerance.
    pub fn resolution(&self) -> f64 {
        TOLERANCE * self.optimum.unwrap_or(self.uniform).max(1.0)
    }

    /// R* − R(uniform), or the Nash gap of the uniform covariances.
    pub fn uniform_gap(&self) -> Option<f64> {
        self.optimum.map(|optimum| optimum - self.uniform).or(self.uniform_nash_gap)
    }

    /// The same as the divisor of a relative gap. None where it cannot be told from zero.
    pub fn initial_gap(&self) -> Option<f64> {
        self.uniform_gap().filter(|&gap| gap > self.resolution() && !self.gain_is_noise)
    }

    /// The gap in nats. It is None where the results lack the measure.
    pub fn gap_at(&self, checkpoint: &Checkpoint, measure: Measure) -> Option<f64> {
        checkpoint.gap(measure, self.optimum)
    }

    pub fn relative_gap_at(&self, checkpoint: &Checkpoint, measure: Measure) -> Option<f64> {
        Some(self.gap_at(checkpoint, measure)? / self.initial_gap()?)
    }

    pub fn end(&self) -> &Checkpoint {
        &self.trace[self.trace.len() - 1]
    }

    /// The rate that uniform covariances end with by this measure. On a channel that moves, that depends on its frames.
    pub fn uniform_by(&self, measure: Measure) -> f64 {
        self.uniform_transmitted.filter(|_| measure == Measure::Transmitted).unwrap_or(self.uniform)
    }

    /// The same for the best fixed covariances.
    pub fn optimum_by(&self, measure: Measure) -> Option<f64> {
        let end = self.end();
        let on_same_frames = end.framewise_gap.get(measure).zip(end.values().get(measure));
        on_same_frames.filter(|_| measure == Measure::Transmitted).map_or(self.optimum, |(gap, rate)| Some(rate + gap))
    }

    /// How much less the run transmitted at its end than uniform covariances would have in the same frames, if it did.
    /// In a game that is no failure, since an equilibrium can be worse than uniform.
    pub fn shortfall(&self) -> Option<Shortfall> {
        self.optimum?;
        let uniform = self.uniform_by(Measure::Transmitted);
        let nats = uniform - self.end().values().get(Measure::Transmitted)?;
        (nats > self.resolution()).then(|| Shortfall { nats, share: nats / uniform })
    }

    pub fn covariance_matrices(&self) -> Vec<Matrix> {
        let matrix = |entries: &Vec<[f64; 2]>| {
            let size = (entries.len() / self.subbands.unwrap_or(1)).isqrt();
            Matrix::from_iterator(size, entries.len() / size, entries.iter().map(|&[re, im]| Complex64::new(re, im)))
        };
        self.covariances.iter().map(matrix).collect()
    }
}

struct Recorder<'a> {
    job: &'a Job,
    uniform: Profile,
    uniform_transmitted: Option<f64>,
    last_iterate: Vec<Matrix>,
    /// The clock runs only inside the method, so that checkpoints are not counted.
    began: Option<Instant>,
    seconds: f64,
}

impl<M: Method + ?Sized> Observer<M> for Recorder<'_> {
    fn moved(&mut self, frame: u64, problem: &mut dyn Problem) -> Result<()> {
        let last_frames = window(self.job.frames);
        if frame > self.job.frames - last_frames {
            *self.uniform_transmitted.get_or_insert(0.0) += problem.evaluate(&self.uniform)?.value / last_frames as f64;
        }
        Ok(())
    }

    #[inline]
    fn starting(&mut self) {
        if self.job.timed {
            self.began = Some(Instant::now());
        }
    }

    #[inline]
    fn transmitted(&mut self, _: &M) -> Result<()> {
        self.stop_clock();
        Ok(())
    }

    #[inline]
    fn updated(&mut self, _: &M) -> Result<()> {
        self.stop_clock();
        Ok(())
    }

    fn checkpoint(&mut self, method: &M, checkpoint: &Checkpoint) {
        if checkpoint.frame == self.job.frames {
            self.last_iterate = method.iterate().matrices();
        }
    }
}

impl Recorder<'_> {
    #[inline]
    fn stop_clock(&mut self) {
        if let Some(began) = self.began {
            self.seconds += began.elapsed().as_secs_f64();
        }
    }
}
