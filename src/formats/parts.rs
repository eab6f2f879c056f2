//! Which two of some columns, fields or variables are, by their names, the parts of one complex number.

use std::collections::{HashMap, HashSet, VecDeque};
use std::f64::consts::TAU;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::error::{Result, require};
use crate::linalg::Complex64;

const CARTESIAN: [(&str, &str); 6] =
    [("real", "imag"), ("real", "imaginary"), ("re", "im"), ("r", "i"), ("i", "q"), ("inphase", "quadrature")];
const AMPLITUDES: [&str; 9] = ["amplitude", "magnitude", "modulus", "ampl", "amp", "mag", "abs", "gain", "power"];
const PHASES: [&str; 8] = ["phase", "angle", "argument", "ang", "arg", "pha", "phi", "ph"];
const DEGREES: [&str; 3] = ["deg", "degree", "degrees"];
const RADIANS: [&str; 3] = ["rad", "radian", "radians"];
const DECIBELS: [&str; 5] = ["db", "dbm", "dbw", "decibel", "decibels"];
const WATTS: [&str; 5] = ["mw", "watt", "watts", "milliwatt", "milliwatts"];

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Form {
    Cartesian,
    Polar { values: Values, unit: Option<AngleUnit> },
}

/// What the real numbers of a channel are.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "kebab-case")]
pub enum Values {
    /// The entries of the channel themselves.
    Amplitude,
    /// Their squares.
    Power,
    /// Gains in decibels, which are negative for a loss.
    Db,
    /// Losses in decibels, which are positive for a loss.
    LossDb,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema, clap::ValueEnum)]
#[serde(rename_all = "lowercase")]
pub enum AngleUnit {
    Radians,
    Degrees,
}

/// The positions of the real part or amplitude, and of the imaginary part or phase.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pair {
    pub first: usize,
    pub second: usize,
    pub form: Form,
}

impl Form {
    pub fn join(self, first: f64, second: f64) -> Result<Complex64> {
        let Self::Polar { values, unit } = self else { return Ok(Complex64::new(first, second)) };
        let amplitude = values.amplitude(first)?;
        require!(
            amplitude >= 0.0 || first.is_nan(),
            "an amplitude is {first}; amplitudes are linear, and never negative, unless their name says dB"
        );
        require!(
            unit.is_some() || second.abs() <= 1.001 * TAU || second.is_nan(),
            "a phase is {second}, which may be in degrees; let its name end in _deg or _rad, or for a variable give \
             `phase_unit: degrees` or `radians` (--phase-unit)"
        );

        let phase = if unit == Some(AngleUnit::Degrees) { second.to_radians() } else { second };
        Ok(Complex64::from_polar(amplitude, phase))
    }

    /// With the units that two names state.
    pub fn polar(amplitude: &str, phase: &str) -> Self {
        Self::Polar { values: Values::named_in(amplitude), unit: AngleUnit::named_in(phase) }
    }
}

impl Values {
    /// What a name or a unit suggests.
    pub fn named_in(text: &str) -> Self {
        match is_in_decibels(text) {
            true if names_a_loss(text) => Self::LossDb,
            true => Self::Db,
            false if has_word(text, &WATTS) || has_word(text, &["power", "powers", "pwr"]) => Self::Power,
            false => Self::Amplitude,
        }
    }

    pub fn amplitude(self, value: f64) -> Result<f64> {
        require!(self != Self::Power || value >= 0.0 || value.is_nan(), "a power is {value}, and no power is negative");
        Ok(match self {
            Self::Amplitude => value,
            Self::Power => value.sqrt(),
            Self::Db => 10f64.powf(value / 20.0),
            Self::LossDb => 10f64.powf(-value / 20.0),
        })
    }
}

impl AngleUnit {
    pub fn named_in(text: &str) -> Option<Self> {
        let mut units = [(DEGREES, Self::Degrees), (RADIANS, Self::Radians)].into_iter();
        let unit = units.find_map(|(words, unit)| has_word(text, &words).then_some(unit));
        unit.or((text.contains('°') || text.contains("Deg")).then_some(Self::Degrees))
    }
}

pub fn is_in_decibels(name: &str) -> bool {
    has_word(name, &DECIBELS) || name.to_lowercase().ends_with("db") || name.contains("dB")
}

pub fn names_a_loss(name: &str) -> bool {
    name.to_lowercase().contains("loss") || has_word(name, &["pl", "attenuation"])
}

pub fn has_word(name: &str, words: &[&str]) -> bool {
    name.split(|c: char| !c.is_alphabetic()).any(|word| words.iter().any(|known| known.eq_ignore_ascii_case(word)))
}

/// Two names are a pair if one word makes the whole difference: `H_r` and `H_i`, or `Re(h1)` and `Im(h1)`.
pub fn pairs<S: AsRef<str>>(names: &[S]) -> Vec<Pair> {
    let bare: Vec<String> = names.iter().map(|name| bare(name.as_ref())).collect();
    let mut free: HashMap<&str, VecDeque<usize>> = HashMap::new();
    for (position, name) in bare.iter().enumerate() {
        free.entry(name).or_default().push_back(position);
    }
    let cartesian = CARTESIAN.iter().map(|&(first, second)| (first, second, false));
    let polar = AMPLITUDES.iter().flat_map(|&first| PHASES.iter().map(move |&second| (first, second, true)));
    let mut found = Vec::new();
    for (word, other_word, is_polar) in cartesian.chain(polar) {
        for (first, name) in bare.iter().enumerate() {
            for (at, _) in name.match_indices(word) {
                let other = format!("{}{other_word}{}", &name[..at], &name[at + word.len()..]);
                if free[name.as_str()].front() != Some(&first) {
                    continue;
                }
                let Some(second) = free.get_mut(other.as_str()).and_then(VecDeque::pop_front) else { continue };
                free.get_mut(name.as_str()).and_then(VecDeque::pop_front);
                let form =
                    if is_polar { Form::polar(names[first].as_ref(), names[second].as_ref()) } else { Form::Cartesian };
                found.push(Pair { first, second, form });
            }
        }
    }
    found.sort_by_key(|pair| pair.first);
    found
}

/// Leaves out an amplitude and a phase that give again what a real and an imaginary part give, or one of the `whole`
/// complex columns. The digits in their names show which number they give.
pub fn without_repeats<S: AsRef<str>>(mut pairs: Vec<Pair>, names: &[S], whole: &[usize]) -> Vec<Pair> {
    let digits = |position: usize| names[position].as_ref().replace(|c: char| !c.is_ascii_digit(), "");
    let cartesian = pairs.iter().filter(|pair| pair.form == Form::Cartesian).map(|pair| pair.first);
    let given: HashSet<String> = cartesian.chain(whole.iter().copied()).map(digits).collect();
    pairs.retain(|pair| pair.form == Form::Cartesian || !given.contains(&digits(pair.first)));
    pairs
}

/// Whether a word is one of the units that change how a part is read.
pub fn is_unit(word: &str) -> bool {
    [&DEGREES[..], &RADIANS, &DECIBELS, &WATTS].iter().any(|units| units.contains(&word))
}

/// In lower case, without punctuation and units. A unit that alone tells the part, as in `S21(dB)`, becomes its name.
fn bare(name: &str) -> String {
    let name = name.to_lowercase().replace('°', " deg");
    let mut words = Vec::new();
    for word in name.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()) {
        let parts: &[&str] = if AngleUnit::named_in(word).is_some() { &PHASES } else { &AMPLITUDES };
        if !is_unit(word) {
            words.push(word);
        } else if !parts.iter().any(|part| name.contains(part)) {
            words.push(parts[0]);
        }
    }
    words.join("_")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn positions(names: &str) -> Vec<(usize, usize)> {
        pairs(&names.split(',').collect::<Vec<_>>()).iter().map(|pair| (pair.first, pair.second)).collect()
    }

    #[test]
    fn usual_names_are_paired_in_any_order() {
        for names in ["r,i", "I,Q", "Real,Imaginary", "Hr,Hi", "H.real,H.imag", "Re(h1),Im(h1)", "mag_dB,phase (deg)"] {
            assert_eq!(positions(names), [(0, 1)], "{names}");
        }
        for names in ["S21(DB),S21(DEG)", "S21(MAG),S21(DEG)", "S21 [dB],S21 Phase (°)", "h_db,h_rad"] {
            assert_eq!(positions(names), [(0, 1)], "{names}");
        }
        assert_eq!(positions("S21(DB),S31(DEG),snr_db,aoa_deg"), []);
        assert_eq!(positions("im2,re1,re2,im1"), [(1, 3), (2, 0)]);
        assert_eq!(positions("re,re,im,im"), [(0, 2), (1, 3)]);
        assert_eq!(positions("i,j,re,im"), [(2, 3)]);
        assert_eq!(positions("rx,tx,user,rssi"), []);
    }

    #[test]
    fn units_are_those_of_the_names() {
        let value = Form::polar("gain_dB", "angle_deg").join(-20.0, 90.0).unwrap();
        assert!((value - Complex64::new(0.0, 0.1)).norm() < 1e-15);
        assert_eq!(Form::polar("magdB", "Phase (°)"), Form::polar("gain_dB", "angle_deg"));
        assert_eq!(Form::polar("mag (mw)", "phase").join(4.0, 0.0).unwrap(), 2.0.into());
        assert!(Form::polar("amp", "phase").join(1.0, 90.0).is_err());
        assert!(Form::polar("amp", "phase").join(-20.0, 1.0).is_err());
    }
}
