//! The search for a step and a radius that have no range.
//!
//! Several starts, each with its own decays, scan many orders of magnitude and climb on a few runs. The best of them climbs
//! on with all runs, until neither a neighbour nor another scan has a better point. That summit lies near the step at which a
//! learner breaks down, so it is then tested on many more runs, and gives way to a safer neighbour if that does better there.

use std::collections::HashSet;

use statrs::statistics::{Data, Median};

use super::lattice::{Lattice, MOST_NEIGHBOURS, Point, SCANS, Scan};
use super::race::{ALL_RUNS, LIST, PLATEAU, Race, Rules, Score};
use super::space::Candidate;
use crate::error::Result;
use crate::network::TOLERANCE;

/// The summit is tested on so many times the runs. With 120 runs, one breakdown in thirty shows with a chance of 98%.
const TEST_FACTOR: usize = 5;
const MOST_RETREATS: usize = 2;
/// A run that still breaks down is repeated with the step halved up to so many times.
const HALVINGS: usize = 12;
/// A run with more than so many times the median loss is taken for a breakdown, even if it beats uniform.
const OUTLYING_FACTOR: f64 = 20.0;
/// One run below uniform may be bad luck, which the mean weighs well enough.
const FEWEST_BREAKDOWNS: usize = 2;

/// A start gets this part of the runs.
const START_PART: usize = 3;
/// The climb may never leave a poor start, so a scan must not take one by the luck of a single run.
const SCAN: Rules = Rules { parts: &[9, 3, 1], finalists: 1 };
const FEW_RUNS: Rules = Rules { parts: &[8, 3, 1], finalists: 1 };
const SAFER: Rules = Rules { parts: &[3, 1], finalists: 1 };

/// How a climb goes. The neighbours of the best point race, and their winner takes its place if it is better over all runs.
struct Route {
    neighbours: fn(&Lattice, Point, i32) -> Vec<Point>,
    /// Strides in levels, each with the number of challengers that must fail in a row before it is given up.
    strides: [(i32, usize); 2],
    rules: Rules,
    most_races: usize,
}

const FROM_A_START: Route =
    Route { neighbours: Lattice::other_scales, strides: [(4, 1), (2, 1)], rules: FEW_RUNS, most_races: 12 };
const TO_THE_SUMMIT: Route = Route {
    neighbours: Lattice::neighbours,
    strides: [(2, 1), (1, 3)],
    rules: Rules { finalists: 1, ..LIST },
    most_races: 30,
};

/// A point of the lattice, with the setting that it stands for.
#[derive(Clone)]
pub struct Position {
    point: Point,
    pub candidate: Candidate,
    /// False if the search ran out of races while it was still improving.
    pub is_settled: bool,
}

impl Route {
    fn most_trials(&self, runs: usize) -> usize {
        self.most_races * self.rules.trials(MOST_NEIGHBOURS, runs)
    }
}

impl Lattice {
    pub fn most_trials(&self, runs: usize) -> usize {
        let few = runs.div_ceil(START_PART);
        let of_start = |scan: Scan| {
            let of_climb = if scan.climbs { FROM_A_START.most_trials(few) + runs } else { 0 };
            SCAN.trials(self.points_of(scan).len(), runs) + of_climb
        };
        let last_scan = SCAN.trials(self.points_of(SCANS[0]).len(), few) + runs;
        let tests = MOST_RETREATS * runs + (2 + MOST_RETREATS) * (TEST_FACTOR + 1) * runs + HALVINGS;
        SCANS.into_iter().map(of_start).sum::<usize>() + 2 * TO_THE_SUMMIT.most_trials(runs) + last_scan + tests
    }

    pub fn climb(&self, race: &mut Race, runs: usize) -> Result<Position> {
        let few = runs.div_ceil(START_PART);
        let mut starts = Vec::new();
        for scan in SCANS {
            let start = self.best_of(race, scan, runs)?;
            starts.extend(scan.is_thorough.then(|| start.clone()));
            if scan.climbs {
                starts.push(self.ascend(race, start, &FROM_A_START, few)?);
            }
        }
        let best = fastest(race, starts, ALL_RUNS, runs)?;
        let mut summit = self.ascend(race, best, &TO_THE_SUMMIT, runs)?;
        // Where probing costs far more than there is to gain, a climb only narrows the radius, and its step stands still.
        let across = self.best_of(race, summit.point.scan_at_its_radius(), runs)?;
        if is_clearly_better(race, &across, &summit, runs)? {
            summit = self.ascend(race, across, &TO_THE_SUMMIT, runs)?;
        }
        let cautious = self.retreat_at_no_cost(race, summit, runs)?;
        let tested = self.retreat_from_breakdowns(race, cautious, runs)?;
        self.retreat_far(race, tested, TEST_FACTOR * runs)
    }

    fn best_of(&self, race: &mut Race, scan: Scan, runs: usize) -> Result<Position> {
        let line = self.untried(self.points_of(scan), &HashSet::new())?;
        fastest(race, line, SCAN, if scan.is_thorough { runs } else { runs.div_ceil(START_PART) })
    }

    fn ascend(&self, race: &mut Race, mut best: Position, route: &Route, runs: usize) -> Result<Position> {
        let mut tried = HashSet::from([best.candidate.identity.clone()]);
        let mut races = 0;
        for (stride, patience) in route.strides {
            let mut failures = 0;
            while failures < patience {
                let neighbours = self.untried((route.neighbours)(self, best.point, stride), &tried)?;
                if neighbours.is_empty() {
                    break;
                }
                if races == route.most_races {
                    return Ok(Position { is_settled: false, ..best });
                }
                races += 1;
                let challenger = fastest(race, neighbours, route.rules, runs)?;
                tried.insert(challenger.candidate.identity.clone());
                if is_clearly_better(race, &challenger, &best, runs)? {
                    best = challenger;
                    failures = 0;
                } else {
                    failures += 1;
                }
            }
        }
        Ok(Position { is_settled: true, ..best })
    }

    /// A smaller step that does as well also guards against breakdowns that are too rare for any test to see.
    fn retreat_at_no_cost(&self, race: &mut Race, summit: Position, runs: usize) -> Result<Position> {
        let mut best = summit.clone();
        for smaller in self.untried(self.smaller_steps(summit.point, 1, MOST_RETREATS), &HashSet::new())? {
            if is_clearly_better(race, &summit, &smaller, runs)? {
                break;
            }
            best = Position { is_settled: summit.is_settled, ..smaller };
        }
        Ok(best)
    }

    fn retreat_from_breakdowns(&self, race: &mut Race, mut best: Position, runs: usize) -> Result<Position> {
        let many = TEST_FACTOR * runs;
        for _ in 0..MOST_RETREATS {
            let scores = race.scores(&best.candidate, many)?;
            let breakdowns = scores.iter().filter(|score| score.is_below_uniform).count();
            let has_outlier = outlier(&scores).is_some();
            let safer = self.untried(self.safer(best.point), &HashSet::from([best.candidate.identity.clone()]))?;
            if (breakdowns == 0 && !has_outlier) || safer.is_empty() {
                break;
            }
            let challenger = fastest(race, safer, SAFER, runs)?;
            let is_sound = |race: &mut Race, runs: usize| -> Result<bool> {
                Ok(race.scores(&challenger.candidate, runs)?.iter().all(|score| !score.is_below_uniform))
            };
            let has_a_chance = is_sound(race, runs)? || is_clearly_better(race, &challenger, &best, runs)?;
            let cures = has_a_chance && breakdowns >= FEWEST_BREAKDOWNS && is_sound(race, many)?;
            if !(cures || (has_a_chance && is_clearly_better(race, &challenger, &best, many)?)) {
                break;
            }
            best = Position { is_settled: best.is_settled, ..challenger };
        }
        Ok(best)
    }

    /// All very large steps may do well on most channels and fail on a few, so that no neighbour is any safer.
    fn retreat_far(&self, race: &mut Race, best: Position, runs: usize) -> Result<Position> {
        let Some(run) = outlier(&race.scores(&best.candidate, runs)?) else { return Ok(best) };
        let tried = HashSet::from([best.candidate.identity.clone()]);
        let mut field = self.untried(self.smaller_steps(best.point, 2, HALVINGS), &tried)?;
        let Some(winner) = race.winner_in_run(&candidates(&field), run)? else { return Ok(best) };
        let challenger = Position { is_settled: best.is_settled, ..field.swap_remove(winner) };
        Ok(if is_clearly_better(race, &challenger, &best, runs)? { challenger } else { best })
    }

    /// The distinct settings of these points that have not yet been judged over all runs.
    fn untried(&self, points: Vec<Point>, tried: &HashSet<String>) -> Result<Vec<Position>> {
        let mut field: Vec<Position> = Vec::new();
        for point in points {
            let candidate = self.candidate(point)?;
            let is_listed = field.iter().any(|listed| listed.candidate.identity == candidate.identity);
            if !is_listed && !tried.contains(&candidate.identity) {
                field.push(Position { point, candidate, is_settled: true });
            }
        }
        Ok(field)
    }
}

fn fastest(race: &mut Race, mut field: Vec<Position>, rules: Rules, runs: usize) -> Result<Position> {
    let winner = race.winner(&candidates(&field), rules, runs)?;
    Ok(field.swap_remove(winner))
}

fn candidates(field: &[Position]) -> Vec<Candidate> {
    field.iter().map(|setting| setting.candidate.clone()).collect()
}

/// The worst run, if it is far worse than the rest.
fn outlier(scores: &[Score]) -> Option<usize> {
    let sizes: Vec<f64> = scores.iter().map(|score| score.loss.abs()).collect();
    let worst = (0..scores.len()).max_by(|&a, &b| scores[a].loss.total_cmp(&scores[b].loss))?;
    (scores[worst].loss > OUTLYING_FACTOR * Data::new(sizes).median() + TOLERANCE).then_some(worst)
}

/// A gain within the optimum's own tolerance is none.
fn is_clearly_better(race: &mut Race, challenger: &Position, best: &Position, runs: usize) -> Result<bool> {
    let loss = race.mean_loss(&challenger.candidate, runs)?;
    Ok(loss + PLATEAU * loss.abs() + TOLERANCE < race.mean_loss(&best.candidate, runs)?)
}
