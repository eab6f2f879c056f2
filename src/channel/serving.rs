//! Who is in which cell of a given channel, and how strong the users' own links are.

use std::sync::Arc;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::power::{add_decibels, mean_snr_db};
use crate::error::{Result, bad};
use crate::limits;
use crate::linalg::{Complex64, Matrix};
use crate::network::Association;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Serving {
    /// Each user's cell, from 0.
    List(Vec<usize>),
    Rule(ServingRule),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "kebab-case")]
pub enum ServingRule {
    /// User k of K belongs to cell ⌊kC/K⌋ of C.
    InOrder,
    /// Each user belongs to the base station that hears it best.
    Strongest,
}

impl std::str::FromStr for Serving {
    type Err = crate::Error;

    fn from_str(text: &str) -> Result<Self> {
        let list =
            || text.trim_matches(['[', ']']).split(',').map(|cell| cell.trim().parse().ok()).collect::<Option<_>>();
        match text {
            "in-order" => Ok(Self::Rule(ServingRule::InOrder)),
            "strongest" => Ok(Self::Rule(ServingRule::Strongest)),
            _ => list()
                .map(Self::List)
                .ok_or_else(|| bad!("expected in-order, strongest, or cells from 0 such as 0,0,1")),
        }
    }
}

/// The strength of each link between a user and a base station.
pub struct Links {
    /// The mean |entry|², by user and by cell.
    levels_db: Vec<Vec<f64>>,
    /// Each base station's antennas, without the rows of zeros by which it is padded.
    rx_antennas: Vec<usize>,
    /// Each user's columns.
    columns: Vec<usize>,
}

impl Links {
    /// The gains have the antennas of the cells one below another.
    pub fn of(gains: &[Matrix], cells: usize) -> Result<Self> {
        let rows = gains[0].nrows() / cells;
        limits::check_cells(cells, rows, gains.len())?;
        let is_heard =
            |row: &usize| gains.iter().any(|gain| gain.row(*row).iter().any(|entry| *entry != Complex64::ZERO));
        let count =
            |cell: usize| Some((cell * rows..(cell + 1) * rows).filter(is_heard).count()).filter(|&count| count > 0);
        let rx_antennas: Vec<usize> = (0..cells).map(|cell| count(cell).unwrap_or(rows)).collect();
        let level = |gain: &Matrix, cell: usize| {
            mean_snr_db(&[gain.rows(cell * rows, rows).into_owned()])
                + 10.0 * (rows as f64 / rx_antennas[cell] as f64).log10()
        };
        let levels_db = gains.iter().map(|gain| (0..cells).map(|cell| level(gain, cell)).collect()).collect();
        Ok(Self { levels_db, rx_antennas, columns: gains.iter().map(Matrix::ncols).collect() })
    }

    /// Takes in later frames.
    pub fn add(&mut self, later: &Self) {
        for (user, levels) in self.levels_db.iter_mut().enumerate() {
            let all = self.columns[user] + later.columns[user];
            let share_db = |columns: &[usize]| 10.0 * (columns[user] as f64 / all as f64).log10();
            for (level, other) in levels.iter_mut().zip(&later.levels_db[user]) {
                *level = add_decibels(*level + share_db(&self.columns), other + share_db(&later.columns));
            }
            self.columns[user] = all;
        }
    }

    /// Without `serving`, the two rules must agree.
    pub fn associate(&self, serving: Option<&Serving>) -> Result<Arc<Association>> {
        let (cells, users) = (self.rx_antennas.len(), self.columns.len());
        let in_order = Association::in_order(cells, users);
        let strongest: Vec<usize> =
            self.levels_db.iter().zip(&in_order).map(|(own, &cell)| strongest(own, cell)).collect();
        let list = match serving {
            Some(Serving::List(list)) => Some(list),
            Some(Serving::Rule(ServingRule::InOrder)) => None,
            Some(Serving::Rule(ServingRule::Strongest)) => Some(&strongest),
            None => match (0..users).find(|&user| in_order[user] != strongest[user]) {
                None => None,
                Some(user) => {
                    return Err(bad!(
                        "in the users' order, user {user} belongs to cell {}, but base station {} hears it best. Give `serving` \
                         (--serving) as `strongest`, as `in-order`, or as a list of each user's cell",
                        in_order[user],
                        strongest[user]
                    ));
                }
            },
        };
        Association::new(cells, users, list.map(Vec::as_slice))
    }

    /// The mean |entry|² of each user's link to its own base station, and of all those links together.
    pub fn own_levels_db(&self, association: &Association) -> (Vec<f64>, f64) {
        let serving = association.serving.iter().copied();
        let own: Vec<f64> = self.levels_db.iter().zip(serving.clone()).map(|(levels, cell)| levels[cell]).collect();
        let entries: Vec<f64> =
            self.columns.iter().zip(serving).map(|(columns, cell)| (columns * self.rx_antennas[cell]) as f64).collect();
        let total: f64 = entries.iter().sum();
        let shares = own.iter().zip(entries).map(|(level, entries)| level + 10.0 * (entries / total).log10());
        let overall = shares.fold(f64::NEG_INFINITY, add_decibels);
        (own, overall)
    }
}

/// Of equals, the user stays in the cell `usual`.
fn strongest(levels_db: &[f64], usual: usize) -> usize {
    (0..levels_db.len()).fold(usual, |best, cell| if levels_db[cell] > levels_db[best] { cell } else { best })
}
