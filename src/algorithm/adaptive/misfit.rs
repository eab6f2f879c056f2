//! Whether the readings of IWF0 keep fitting no channel. It only watches, and changes nothing that is transmitted.
//!
//! A turn is a misfit if no channel has the gradient that it measured, or if the rate then misses what that channel
//! promised. Rates in too small a unit, such as bits for nats, show in the first way, and those in too large a unit in
//! the second.

use serde::{Deserialize, Serialize};

/// A rate that was computed in single precision is off by about this share of itself, or of one nat if it is smaller.
const SINGLE_PRECISION: f64 = 1e-7;
/// A change is evidence only if it is so many times that error, and so many steps of a known rounding.
const CLEAR_ERRORS: f64 = 1000.0;
const CLEAR_STEPS: f64 = 100.0;
/// The rate may miss its forecast by this share of the promised gain.
const FORECAST_SLACK: f64 = 0.5;
/// A misfit adds 1 to a user's count, and a turn that fits takes this much away. The alarm is raised at the next.
const FORGIVENESS: f64 = 0.25;
const ALARM_COUNT: f64 = 5.0;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Misfits {
    /// For each user that runs here, as far as it has had a turn.
    counts: Vec<f64>,
    /// The forecast of the previous turn, with what its user has read in this turn.
    awaited: Option<(Forecast, Vec<f64>)>,
    has_alarm: bool,
}

/// What the measured channel promises a user who has just water-filled.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Forecast {
    pub user: usize,
    pub rate: f64,
    pub gain: f64,
    /// The step of the readings' rounding, and by how much an error in them is magnified in `rate`.
    pub step: f64,
    pub magnification: f64,
}

impl Misfits {
    /// Once raised, the alarm stays.
    pub fn has_alarm(&self) -> bool {
        self.has_alarm
    }

    /// Takes a turn whose readings no channel explains. `step` is that of their rounding.
    pub fn reject(&mut self, user: usize, rates: &[f64], step: f64) {
        let spread = rates.iter().map(|rate| (rate - rates[0]).abs()).fold(0.0, f64::max);
        self.count(user, spread > (CLEAR_ERRORS * single_precision_error(rates[0])).max(CLEAR_STEPS * step));
    }

    /// Takes a turn that ended in water-filling. The next turn will show whether the forecast was right.
    pub fn expect(&mut self, forecast: Forecast) {
        self.awaited = Some((forecast, Vec::new()));
    }

    /// Takes each user's reading of one frame.
    pub fn listen(&mut self, reading: impl FnOnce(usize) -> f64) {
        if let Some((forecast, rates)) = &mut self.awaited {
            rates.push(reading(forecast.user));
        }
    }

    /// Ends a turn, and judges the forecast of the turn before it.
    pub fn judge_forecast(&mut self) {
        let Some((forecast, rates)) = self.awaited.take() else { return };
        // This turn's user had backed off, which costs less than all its probes add together.
        let backing_off: f64 = rates.iter().map(|rate| (rate - rates[0]).abs()).sum();
        let error = single_precision_error(rates[0]);
        let rounding = forecast.magnification * error.max(forecast.step) + CLEAR_ERRORS * error;
        let allowed = FORECAST_SLACK * forecast.gain + rounding + backing_off;
        self.count(forecast.user, (rates[0] - forecast.rate).abs() > allowed);
    }

    fn count(&mut self, user: usize, is_misfit: bool) {
        self.counts.resize(self.counts.len().max(user + 1), 0.0);
        let count = &mut self.counts[user];
        *count = if is_misfit { *count + 1.0 } else { (*count - FORGIVENESS).max(0.0) };
        self.has_alarm |= *count >= ALARM_COUNT;
    }
}

fn single_precision_error(rate: f64) -> f64 {
    SINGLE_PRECISION * rate.abs().max(1.0)
}
