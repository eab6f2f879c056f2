//! Path-loss laws, in dB.

#[derive(Clone, Copy, Debug)]
pub enum PathLoss {
    /// COST 231 Walfisch-Ikegami for a medium-sized city. It is stated up to 2 GHz, and extrapolated beyond.
    WalfischIkegami,
    /// Free space at one metre, then this exponent.
    ShortRange(f64),
}

const ROOF_HEIGHT: f64 = 15.0;
const STREET_WIDTH: f64 = 25.0;
const BUILDING_SPACING: f64 = 50.0;
/// For streets at 45° to the path.
const ORIENTATION_LOSS: f64 = 2.5 + 0.075 * (45.0 - 35.0);

impl PathLoss {
    /// Lengths are in metres.
    pub fn at(self, distance: f64, carrier_mhz: f64, bs_height: f64, user_height: f64) -> f64 {
        let kilometres = distance / 1000.0;
        let log_f = carrier_mhz.log10();
        match self {
            Self::ShortRange(exponent) => 10.0 * exponent * distance.log10() + 20.0 * log_f - 27.56,
            Self::WalfischIkegami => {
                let free_space = 32.4 + 20.0 * kilometres.log10() + 20.0 * log_f;
                let roof_to_street = -16.9 - 10.0 * STREET_WIDTH.log10()
                    + 10.0 * log_f
                    + 20.0 * (ROOF_HEIGHT - user_height).log10()
                    + ORIENTATION_LOSS;
                let clearance = bs_height - ROOF_HEIGHT;
                let (constant, distance_slope) = if clearance > 0.0 {
                    (54.0 - 18.0 * (1.0 + clearance).log10(), 18.0)
                } else {
                    (54.0 - 0.8 * clearance * (2.0 * kilometres).min(1.0), 18.0 - 15.0 * clearance / ROOF_HEIGHT)
                };
                let frequency_slope = -4.0 + 0.7 * (carrier_mhz / 925.0 - 1.0);
                let screens = constant + distance_slope * kilometres.log10() + frequency_slope * log_f
                    - 9.0 * BUILDING_SPACING.log10();
                free_space + (roof_to_street + screens).max(0.0)
            }
        }
    }
}
