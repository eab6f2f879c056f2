//! Step sizes and query radii as functions of the frame.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, bad, require};
use crate::linalg::lanes::WIDTH;
use crate::linalg::{Lanes, PerRun};

/// The sequence `scale · t^−decay` for t = 1, 2, …
///
/// A schedule tuned to a horizon T, as in Theorems 2, 4 and 5, is a constant such as `γ / √T`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Schedule {
    pub(crate) scale: f64,
    pub(crate) decay: f64,
}

impl Schedule {
    /// The same value in every frame.
    pub fn constant(value: f64) -> Self {
        Self::decaying(value, 0.0)
    }

    /// `scale · t^−decay`.
    pub fn decaying(scale: f64, decay: f64) -> Self {
        Self { scale, decay }
    }

    #[inline]
    pub(crate) fn at(self, frame: u64) -> f64 {
        self.with_power(frame, |decay| (frame as f64).powf(-decay))
    }

    /// The values of the schedules of runs side by side. A power costs a third of a tiny frame, so neighbours with one
    /// decay share theirs.
    #[inline(always)]
    pub(crate) fn each_at(schedules: &[[Self; WIDTH]], frame: u64) -> PerRun {
        let mut latest = (0.0, 1.0);
        PerRun::from_fours(WIDTH * schedules.len(), |four| {
            let mut values = Lanes::ZERO;
            for (value, schedule) in values.0.iter_mut().zip(&schedules[four]) {
                *value = schedule.with_power(frame, |decay| {
                    if decay != latest.0 {
                        latest = (decay, (frame as f64).powf(-decay));
                    }
                    latest.1
                });
            }
            values
        })
    }

    /// `power` gives t^−decay.
    #[inline(always)]
    fn with_power(self, frame: u64, power: impl FnOnce(f64) -> f64) -> f64 {
        match self.decay {
            0.0 => self.scale,
            0.5 => self.scale / (frame as f64).sqrt(),
            decay => self.scale * power(decay),
        }
    }

    pub(crate) fn check(self, name: &str) -> Result<()> {
        let Self { scale, decay } = self;
        require!(scale > 0.0 && scale.is_finite(), "{name} is {scale:?}; it must be finite and above 0");
        require!((0.0..=2.0).contains(&decay), "the decay of {name} is {decay:?}; allowed is 0 to 2");
        Ok(())
    }
}

impl From<f64> for Schedule {
    fn from(value: f64) -> Self {
        Self::constant(value)
    }
}

/// A constant, or scale · t^−decay · T^−horizon_decay in frame t of T.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum ScheduleConfig {
    Constant(#[schemars(extend("exclusiveMinimum" = 0))] f64),
    Power(PowerSchedule),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct PowerSchedule {
    /// In frame t of T, the value is scale · t^−decay · T^−horizon_decay.
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub scale: f64,
    /// How fast the value falls with the frame t.
    #[serde(default)]
    #[schemars(range(min = 0, max = 2))]
    pub decay: f64,
    /// How fast the value falls with the horizon T.
    #[serde(default)]
    #[schemars(range(min = 0, max = 2))]
    pub horizon_decay: f64,
}

impl From<Schedule> for ScheduleConfig {
    fn from(Schedule { scale, decay }: Schedule) -> Self {
        Self::Power(PowerSchedule { scale, decay, horizon_decay: 0.0 })
    }
}

impl ScheduleConfig {
    pub fn power(self) -> PowerSchedule {
        match self {
            Self::Constant(scale) => PowerSchedule { scale, decay: 0.0, horizon_decay: 0.0 },
            Self::Power(power) => power,
        }
    }

    pub fn for_horizon(self, frames: u64) -> Schedule {
        let PowerSchedule { scale, decay, horizon_decay } = self.power();
        Schedule::decaying(scale * (frames as f64).powf(-horizon_decay), decay)
    }
}

/// The schedule of a method that is not tuned.
pub fn required(key: &str, schedule: Option<ScheduleConfig>) -> Result<ScheduleConfig> {
    schedule.ok_or_else(|| {
        bad!(
            "{key}: this key is missing; expected a number above 0, or a mapping with keys among scale, decay, \
             horizon_decay. In a manifest, `tuning: best` chooses it"
        )
    })
}
