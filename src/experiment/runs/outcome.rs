//! One run: how it is made, and what is kept of it.

use serde::{Deserialize, Serialize};

use super::instance::Instance;
use super::recorder::{Checkpoint, Trace};
use crate::algorithm::exchange::Clock;
use crate::error::Result;
use crate::experiment::plan::job::Job;
use crate::linalg::{Complex64, Matrix};
use crate::measure::Measure;
use crate::network::TOLERANCE;
use crate::problem::Cells;
use crate::progress::Progress;

/// The numbers of a completed run. Stored entries hold this, so a field may be added only with a default.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Outcome {
    pub uniform: f64,
    /// A game has neither of these.
    pub optimum: Option<f64>,
    pub certificate: Option<f64>,
    /// Only a game on a channel that stands still has this.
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
    /// Each user's mean rate in the frames that `transmitted` ends with, under successive decoding.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub user_rates_transmitted: Vec<f64>,
    /// The same with a linear receiver.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub individual_rates_transmitted: Vec<f64>,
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
    /// `progress` is for the work that is left after the frames.
    pub fn new(job: &Job, instance: &Instance, trace: Trace, progress: Progress) -> Result<Self> {
        let Trace { checkpoints: trace, last_iterate, uniform_transmitted, user_rates, clock, .. } = trace;
        let [user_rates_transmitted, individual_rates_transmitted] = user_rates;
        let time = clock.map(|Clock { in_method, in_feedback }| FrameTime {
            total: (in_method + in_feedback).as_secs_f64() / job.frames as f64,
            learner: job.algorithm.config().observation().map(|_| in_method.as_secs_f64() / job.frames as f64),
        });
        let entries = |matrix: &Matrix| matrix.iter().map(|entry| [entry.re, entry.im]).collect();
        let cells = Cells::of(instance.judged_on());
        Ok(Self {
            uniform: instance.uniform,
            optimum: instance.optimum().map(|optimum| optimum.value),
            certificate: instance.optimum().map(|optimum| optimum.certificate),
            uniform_nash_gap: instance.uniform_nash_gap(),
            cell_rates: cells.as_ref().map_or(Ok(Vec::new()), |cells| cells.cell_rates(&last_iterate))?,
            serving: cells.map_or(Vec::new(), |cells| cells.serving().to_vec()),
            subbands: Some(job.problem.subbands).filter(|&subbands| subbands > 1),
            uniform_transmitted,
            gain_is_noise: instance.gain_is_noise(progress)?,
            user_rates_transmitted,
            individual_rates_transmitted,
            trace,
            time,
            covariances: last_iterate.iter().filter(|_| job.keeps_covariances).map(entries).collect(),
            user_rates: if job.keeps_user_rates { instance.judged_on().user_rates(&last_iterate)? } else { Vec::new() },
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

    /// Cells on a channel that moves have rates, and no gap.
    pub fn lacks_reference(&self) -> bool {
        self.uniform_gap().is_none()
    }

    /// The gap of uniform as the divisor of a relative gap. None where it cannot be told from zero.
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
