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

/// The references by their values of some keys.
type ByPlace<'a> = HashMap<Vec<&'a Value>, Vec<usize>>;

/// Every other algorithm with the one labelled `against`. A sweep over a third algorithm's key repeats no pair.
pub fn pairs<'a>(sides: &'a [Side], against: &'a str) -> impl Iterator<Item = Pair> + 'a {
    let labels = Labels::new(sides.iter().map(|side| side.0));
    let (references, others): (Vec<usize>, Vec<usize>) = (0..sides.len()).partition(|&index| sides[index].0 == against);
    // The keys that a side shares with all references narrow the search for partners, which a large sweep needs.
    let is_common = |key: &&String| references.iter().all(|&reference| sides[reference].1.contains_key(*key));
    let common: Vec<&String> =
        references.iter().take(1).flat_map(|&first| sides[first].1.keys()).filter(is_common).collect();
    let mut by_keys: HashMap<Vec<&String>, ByPlace> = HashMap::new();
    let mut seen = HashSet::new();
    others.into_iter().flat_map(move |own| {
        let (label, own_point) = sides[own];
        let keys: Vec<&String> = common.iter().copied().filter(|key| own_point.contains_key(*key)).collect();
        let place = |index: usize| keys.iter().map(|key| &sides[index].1[*key]).collect::<Vec<&Value>>();
        let by_place = by_keys.entry(keys.clone()).or_insert_with(|| {
            let mut by_place = ByPlace::new();
            references.iter().for_each(|&reference| by_place.entry(place(reference)).or_default().push(reference));
            by_place
        });
        let nearby = by_place.get(&place(own)).into_iter().flatten().copied();
        let mut partners: Vec<_> = nearby.filter(|&other| is_same_point(own_point, sides[other].1)).map(Some).collect();
        partners.extend(partners.is_empty().then_some(None));
        let pair = |other: Option<usize>| {
            let mut both = own_point.clone();
            both.extend(other.into_iter().flat_map(|other| sides[other].1.clone()));
            let point = labels.narrowed(&both, &[label, against]);
            seen.insert((label, point.clone())).then_some(Pair { own, other, point })
        };
        partners.into_iter().filter_map(pair).collect::<Vec<_>>()
    })
}

/// An algorithm's own sweep adds keys to the manifest's point. Those that both have must agree.
fn is_same_point(own: &Assignments, other: &Assignments) -> bool {
    let agrees = |first: &Assignments, second: &Assignments| {
        first.iter().all(|(key, value)| second.get(key).map_or(!is_of_problem(key), |own| own == value))
    };
    agrees(own, other) && agrees(other, own)
}
