//! A sector's antenna port: a tilted column of the elements of 3GPP TR 38.901, Table 7.3-1.

use std::f64::consts::FRAC_PI_2;

const ELEMENT_GAIN_DBI: f64 = 8.0;
const BEAMWIDTH_DEGREES: f64 = 65.0;
const MOST_ATTENUATION_DB: f64 = 30.0;
/// They stand half a wavelength apart.
const ELEMENTS: f64 = 10.0;
/// The zenith angle at which the column points, 12° under the horizon.
const TILT_DEGREES: f64 = 102.0;

/// Both angles are in degrees. The azimuth is counted from the boresight, and the zenith angle of the horizon is 90°.
pub fn gain_dbi(zenith: f64, azimuth: f64) -> f64 {
    let azimuth = (azimuth + 180.0).rem_euclid(360.0) - 180.0;
    let attenuation = |angle: f64| (12.0 * (angle / BEAMWIDTH_DEGREES).powi(2)).min(MOST_ATTENUATION_DB);
    let element = ELEMENT_GAIN_DBI - (attenuation(zenith - 90.0) + attenuation(azimuth)).min(MOST_ATTENUATION_DB);
    let phase = FRAC_PI_2 * (zenith.to_radians().cos() - TILT_DEGREES.to_radians().cos());
    let amplitude = if phase == 0.0 { ELEMENTS } else { (ELEMENTS * phase).sin() / phase.sin() };
    element + 10.0 * (amplitude * amplitude / ELEMENTS).log10()
}
