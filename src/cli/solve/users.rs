//! What every answer of `mxl solve` has: the covariances, and a table of the users.

use serde_json::Value;

use crate::channel::summary::tenths;
use crate::error::Result;
use crate::linalg::blocks::{mean_trace, split};
use crate::linalg::{Matrix, eigen};
use crate::problem::Objective;
use crate::report::text::aligned;

/// A mode with less of the user's power than this does not count towards its rank.
const RANK_THRESHOLD: f64 = 1e-6;

pub struct Solution {
    pub covariances: Vec<Matrix>,
    pub json: Value,
    pub lines: Vec<String>,
}

/// A heading, and a cell for each user.
pub type Column = (&'static str, Vec<String>);

pub fn order_of_decoding(objective: &Objective) -> &'static str {
    match objective {
        Objective::WeightedRate(_) => "the lightest weight first, and among equals the strongest",
        _ => "the strongest first",
    }
}

pub fn bits(nats: f64) -> f64 {
    nats / std::f64::consts::LN_2
}

/// A line with a value in both units. `per` ends the name of each unit.
pub fn in_both_units(name: &str, nats: f64, per: &str) -> String {
    format!("{name:<12}{nats:>13.7} nats{per} {:>13.7} bit/s/Hz{per}", bits(nats))
}

/// Each user's largest rank in any subband. It is 0 for a user whom nobody hears, since any covariance suits that user.
pub fn ranks(covariances: &[Matrix], levels_db: &[f64]) -> Result<Vec<usize>> {
    let rank = |(covariance, level): (&Matrix, &f64)| {
        let least_power = RANK_THRESHOLD * mean_trace(covariance).max(RANK_THRESHOLD);
        let mut largest = 0;
        for own in split(covariance).filter(|_| level.is_finite()) {
            largest = largest.max(eigen(&own)?.values.iter().filter(|&&power| power > least_power).count());
        }
        Ok(largest)
    };
    covariances.iter().zip(levels_db).map(rank).collect()
}

pub fn table(covariances: &[Matrix], levels_db: &[f64], extra: Option<Column>, rates: &[f64]) -> Result<String> {
    let mut columns: Vec<Column> = vec![
        ("user", (0..covariances.len()).map(|user| user.to_string()).collect()),
        ("antennas", covariances.iter().map(|own| own.nrows().to_string()).collect()),
        ("SNR (dB)", levels_db.iter().copied().map(tenths).collect()),
        ("rank", ranks(covariances, levels_db)?.iter().map(usize::to_string).collect()),
    ];
    columns.extend(extra);
    columns.push(("rate (nats)", rates.iter().map(|rate| format!("{rate:.4}")).collect()));
    let header = columns.iter().map(|(heading, _)| (*heading).to_owned()).collect();
    let row = |user: usize| columns.iter().map(|(_, cells)| cells[user].clone()).collect();
    Ok(aligned(&[header].into_iter().chain((0..covariances.len()).map(row)).collect(), 0))
}
