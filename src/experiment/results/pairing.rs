//! Which algorithm and point is compared with which. A plan and its results are paired by the same rule.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::labels::Labels;
use crate::experiment::manifest::sweep::{Assignments, is_of_problem};

/// An algorithm's label, and its point of the sweep.
pub type Side<'a> = (&'a str, &'a Assignments);

/// Places among the sides.
pub struct Pair {
    pub own: usize,
    /// None if the algorithm of `against` has no runs at this point.
    pub other: Option<usize>,
    /// The swept keys that concern either of the two.
    pub point: Assignments,
}

/// Every other algorithm with the one labelled `against`. A sweep over a third algorithm's key repeats no pair.
pub fn pairs(sides: &[Side], against: &str) -> Vec<Pair> {
    let labels = Labels::new(sides.iter().map(|side| side.0));
    let (references, others): (Vec<usize>, Vec<usize>) = (0..sides.len()).partition(|&index| sides[index].0 == against);
    // The keys that all sides have narrow the search for partners, which a large sweep needs.
    let is_common = |key: &&String| sides.iter().all(|(_, point)| point.contains_key(*key));
    let common: Vec<&String> = sides.iter().take(1).flat_map(|(_, point)| point.keys()).filter(is_common).collect();
    let place = |index: usize| common.iter().map(|key| &sides[index].1[*key]).collect::<Vec<&Value>>();
    let mut by_place: HashMap<Vec<&Value>, Vec<usize>> = HashMap::new();
    for reference in references {
        by_place.entry(place(reference)).or_default().push(reference);
    }
    let mut seen = HashSet::new();
    let mut pairs = Vec::new();
    for own in others {
        let (label, own_point) = sides[own];
        let nearby = by_place.get(&place(own)).into_iter().flatten().copied();
        let mut partners: Vec<_> = nearby.filter(|&other| is_same_point(own_point, sides[other].1)).map(Some).collect();
        partners.extend(partners.is_empty().then_some(None));
        for other in partners {
            let mut both = own_point.clone();
            both.extend(other.into_iter().flat_map(|other| sides[other].1.clone()));
            let point = labels.narrowed(&both, &[label, against]);
            if seen.insert((label, point.clone())) {
                pairs.push(Pair { own, other, point });
            }
        }
    }
    pairs
}

/// An algorithm's own sweep adds keys to the manifest's point. Those that both have must agree.
fn is_same_point(own: &Assignments, other: &Assignments) -> bool {
    let agrees = |first: &Assignments, second: &Assignments| {
        first.iter().all(|(key, value)| second.get(key).map_or(!is_of_problem(key), |own| own == value))
    };
    agrees(own, other) && agrees(other, own)
}
