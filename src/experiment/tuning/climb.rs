//! The search for a step and a radius that have no range.
//!
//! A scan over many orders of magnitude finds a start. From there the search climbs a lattice of schedules: the
//! neighbours of the best point race, and their winner takes its place if it is better over all runs. The strides
//! shrink when that fails, so the search ends with no better neighbour in any direction.

use std::collections::HashSet;

use super::lattice::{Lattice, MOST_NEIGHBOURS, Point};
use super::race::{ALL_RUNS, LIST, PLATEAU, Race, Rules};
use super::space::Candidate;
use crate::error::Result;
use crate::network::TOLERANCE;

/// Strides in levels, each with the number of challengers that must fail in a row before it is given up.
const STRIDES: [(i32, usize); 3] = [(4, 1), (2, 1), (1, 3)];
const MOST_RACES: usize = 36;
/// The climb may never leave a poor start, so a scan must not take one by the luck of a single run.
const SCAN: Rules = Rules { parts: &[9, 3, 1], finalists: 1 };
const NEIGHBOURS: Rules = Rules { finalists: 1, ..LIST };

pub struct Summit {
    pub candidate: Candidate,
    /// False if the search ran out of races while it was still improving.
    pub is_settled: bool,
}

impl Lattice {
    pub fn most_trials(&self, runs: usize) -> usize {
        let scans: usize = self.scans().iter().map(|scan| SCAN.trials(scan.len(), runs)).sum();
        scans + MOST_RACES * NEIGHBOURS.trials(MOST_NEIGHBOURS, runs)
    }

    pub fn climb(&self, race: &mut Race) -> Result<Summit> {
        let mut tried = HashSet::new();
        // Steps that are far too large all give the same runs, and those of one scan could crowd out the other's best.
        let mut starts = Vec::new();
        for scan in self.scans() {
            starts.push(fastest(race, self.untried(scan, &tried)?, SCAN)?);
        }
        let (mut point, mut best) = fastest(race, starts, ALL_RUNS)?;
        tried.insert(best.identity.clone());
        let mut races = 0;
        for (stride, patience) in STRIDES {
            let mut failures = 0;
            while failures < patience {
                let neighbours = self.untried(self.neighbours(point, stride), &tried)?;
                if neighbours.is_empty() {
                    break;
                }
                if races == MOST_RACES {
                    return Ok(Summit { candidate: best, is_settled: false });
                }
                races += 1;
                let (next, challenger) = fastest(race, neighbours, NEIGHBOURS)?;
                tried.insert(challenger.identity.clone());
                if is_clearly_less(race.mean_gap(&challenger)?, race.mean_gap(&best)?) {
                    point = next;
                    best = challenger;
                    failures = 0;
                } else {
                    failures += 1;
                }
            }
        }
        Ok(Summit { candidate: best, is_settled: true })
    }

    /// The distinct candidates of these points that have not yet been judged over all runs.
    fn untried(&self, points: Vec<Point>, tried: &HashSet<String>) -> Result<Vec<(Point, Candidate)>> {
        let mut field: Vec<(Point, Candidate)> = Vec::new();
        for point in points {
            let candidate = self.candidate(point)?;
            let is_listed = field.iter().any(|(_, listed)| listed.identity == candidate.identity);
            if !is_listed && !tried.contains(&candidate.identity) {
                field.push((point, candidate));
            }
        }
        Ok(field)
    }
}

fn fastest(race: &mut Race, field: Vec<(Point, Candidate)>, rules: Rules) -> Result<(Point, Candidate)> {
    let (points, mut candidates): (Vec<Point>, Vec<Candidate>) = field.into_iter().unzip();
    let winner = race.winner(&candidates, rules)?;
    Ok((points[winner], candidates.swap_remove(winner)))
}

/// A gain within the optimum's own tolerance is none.
fn is_clearly_less(gap: f64, than: f64) -> bool {
    gap + PLATEAU * gap.abs() + TOLERANCE < than
}
