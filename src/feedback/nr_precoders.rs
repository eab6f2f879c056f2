//! The precoders of the 5G NR uplink for two and four antenna ports: 3GPP TS 38.211, Tables 6.3.1.5-1 and -3 to -7.
//!
//! A precoder W has a column for each layer. With four ports, a column uses one port, one of the pairs (0, 2) and
//! (1, 3), or all ports. A device may use only the columns over which it can keep the phases coherent.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::linalg::{Complex64, Matrix};

const ONE: Complex64 = Complex64::ONE;
const J: Complex64 = Complex64::I;

/// Over which of its antennas a device keeps the phases coherent.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Coherence {
    /// Each beam uses one antenna.
    None,
    /// Each beam uses at most a pair of the four antennas.
    Partial,
    #[default]
    Full,
}

/// What a precoder that leaves ports off does with their power.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
pub enum PowerScaling {
    /// The other antennas take it, as Release 16 allows. Every precoder then has the trace 1.
    #[serde(rename = "full")]
    Full,
    /// It is not spent, so no antenna has more than its equal share.
    #[serde(rename = "release-15")]
    Release15,
}

/// Among which precoders the base station chooses, and for which soundings.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Selection {
    pub coherence: Coherence,
    pub scaling: PowerScaling,
    /// A sounding counts with this weight to the power of its age.
    pub memory: f64,
}

impl Selection {
    pub fn precoders(&self, ports: usize) -> Vec<Matrix> {
        let scale = |precoder: Matrix| if self.scaling == PowerScaling::Full { precoder.normalize() } else { precoder };
        precoders(ports, self.coherence).into_iter().map(scale).collect()
    }
}

type Column = Vec<Complex64>;

/// The precoders that a device with two or four ports may use, by rank and then by their index in the standard (TPMI).
pub fn precoders(ports: usize, coherence: Coherence) -> Vec<Matrix> {
    let mut all = port_selections(ports);
    if ports == 2 && coherence == Coherence::Full {
        all.extend(coherent_on_two_ports());
    }
    if ports == 4 && coherence >= Coherence::Partial {
        all.extend(coherent_on_pairs());
    }
    if ports == 4 && coherence == Coherence::Full {
        all.extend(coherent_on_four_ports());
    }
    all.sort_by_key(Vec::len);
    all.iter().map(|columns| scaled(columns)).collect()
}

/// No port gets more than its equal share of the power, so a precoder that leaves ports off has a trace under 1.
fn scaled(columns: &[Column]) -> Matrix {
    let ports = columns[0].len();
    let unscaled = Matrix::from_iterator(ports, columns.len(), columns.iter().flatten().copied());
    unscaled.unscale(unscaled.norm_squared().max(ports as f64).sqrt())
}

fn single(ports: usize, port: usize) -> Column {
    (0..ports).map(|own| if own == port { ONE } else { Complex64::ZERO }).collect()
}

fn port_selections(ports: usize) -> Vec<Vec<Column>> {
    let mut selections: Vec<Vec<usize>> = (0..ports).map(|port| vec![port]).collect();
    for first in 0..ports {
        selections.extend((first + 1..ports).map(|second| vec![first, second]));
    }
    selections.extend((3..=ports).map(|rank| (0..rank).collect()));
    selections.iter().map(|selection| selection.iter().map(|&port| single(ports, port)).collect()).collect()
}

fn coherent_on_two_ports() -> Vec<Vec<Column>> {
    let mut all = Vec::from([ONE, -ONE, J, -J].map(|phase| vec![vec![ONE, phase]]));
    all.extend([ONE, J].map(|phase| vec![vec![ONE, phase], vec![ONE, -phase]]));
    all
}

fn coherent_on_pairs() -> Vec<Vec<Column>> {
    let pair = |first: usize, phase: Complex64| {
        let mut column = single(4, first);
        column[first + 2] = phase;
        column
    };
    let mut all = Vec::new();
    for first in [0, 1] {
        all.extend([ONE, -ONE, J, -J].map(|phase| vec![pair(first, phase)]));
    }
    for (phase, other_phase) in [(ONE, -J), (-J, ONE), (-ONE, -J), (J, ONE)] {
        all.extend([other_phase, -other_phase].map(|other_phase| vec![pair(0, phase), pair(1, other_phase)]));
    }
    all.extend([ONE, -ONE].map(|phase| vec![pair(0, phase), single(4, 1), single(4, 3)]));
    all.extend([ONE, J].map(|phase| vec![pair(0, phase), pair(0, -phase), pair(1, phase), pair(1, -phase)]));
    all
}

/// A column is a beam (1, b) on the first two ports, which the other two repeat with a phase.
fn coherent_on_four_ports() -> Vec<Vec<Column>> {
    let column = |beam: Complex64, phase: Complex64| vec![ONE, beam, phase, phase * beam];
    let quarter_turns = [ONE, J, -ONE, -J];
    let mut all = Vec::new();
    for beam in quarter_turns {
        all.extend(quarter_turns.map(|phase| vec![column(beam, phase)]));
        all.extend([ONE, J].map(|phase| vec![column(beam, phase), column(beam, -phase)]));
    }
    for beam in [ONE, -ONE] {
        all.extend([ONE, J].map(|phase| vec![column(beam, phase), column(-beam, phase), column(beam, -phase)]));
    }
    for phase in [ONE, J] {
        all.push(vec![column(ONE, phase), column(-ONE, phase), column(ONE, -phase), column(-ONE, -phase)]);
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_coherence_has_the_first_precoders_of_each_rank() {
        for (ports, coherence, counts) in [
            (2, Coherence::None, &[2, 1][..]),
            (2, Coherence::Full, &[6, 3]),
            (4, Coherence::None, &[4, 6, 1, 1]),
            (4, Coherence::Partial, &[12, 14, 3, 3]),
            (4, Coherence::Full, &[28, 22, 7, 5]),
        ] {
            let full = precoders(ports, Coherence::Full);
            let of_rank = |(rank, &count)| full.iter().filter(move |precoder| precoder.ncols() == rank).take(count);
            let expected: Vec<Matrix> = (1..).zip(counts).flat_map(of_rank).cloned().collect();
            assert_eq!(expected.len(), counts.iter().sum::<usize>());
            assert_eq!(precoders(ports, coherence), expected);
        }
    }

    #[test]
    fn layers_are_orthogonal_and_no_port_exceeds_its_share() {
        for precoder in [2, 4].into_iter().flat_map(|ports| precoders(ports, Coherence::Full)) {
            let gram = precoder.ad_mul(&precoder);
            assert!((&gram - Matrix::from_diagonal(&gram.diagonal())).norm() < 1e-15, "{precoder}");
            let share = 1.0 / precoder.nrows() as f64;
            let powers = || precoder.row_iter().map(|row| row.norm_squared());
            assert!(powers().all(|power| power == 0.0 || (power - share).abs() < 1e-15), "{precoder}");
        }
    }
}
