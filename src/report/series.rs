//! Which runs make which curve of a figure, and what each curve is called.

use std::collections::{HashMap, HashSet};

use super::labels::short_setting;
use super::subject::Figure;
use crate::experiment::manifest::sweep::named_settings;

use crate::experiment::{Results, Run};
use crate::measure::Measure;

/// The runs behind one curve: one group when x follows the frames, and one for each x otherwise.
pub struct Series<'a> {
    pub label: String,
    pub measure: Measure,
    pub groups: Vec<&'a [Run]>,
}

pub fn series<'a>(figure: &Figure, results: &'a Results) -> Vec<Series<'a>> {
    let mut found: Vec<Series> = Vec::new();
    let mut places = HashMap::new();

    let labels = results.labels();
    let paired = paired_with_x(figure, results);
    for group in results.groups().filter(|group| figure.draws(group) && figure.has_x(group)) {
        for (index, &measure) in figure.measures.iter().enumerate() {
            let Run { algorithm, point, .. } = &group[0];
            let settings = named_settings(point).filter(|(key, _)| {
                !figure.is_along_x(key)
                    && !figure.only_at.contains_key(*key)
                    && labels.concerns(key, algorithm)
                    && !paired.contains(&(algorithm, key))
            });
            let mut parts = vec![algorithm.clone()];
            parts.extend(settings.map(|(key, value)| short_setting(key, value, algorithm)));
            parts.extend(
                (figure.measures.len() > 1 && (index > 0 || !measure.is_time())).then(|| measure.phrase().to_owned()),
            );
            let label = parts.join(", ");
            let place = *places.entry(label.clone()).or_insert(found.len());
            if place == found.len() {
                found.push(Series { label, measure, groups: Vec::new() });
            }
            found[place].groups.push(group);
        }
    }
    found
}

/// For each algorithm, the keys that change with x and only with x. They do not make curves of their own.
fn paired_with_x<'a>(figure: &Figure, results: &'a Results) -> HashSet<(&'a String, &'a String)> {
    let mut pairs: HashMap<_, HashSet<_>> = HashMap::new();
    for run in results.groups().map(|group| &group[0]).filter(|_| !figure.has_a_curve_for_each_setting()) {
        for (key, value) in run.point.iter() {
            pairs.entry((&run.algorithm, key)).or_default().insert((run.point.get(&figure.x), value));
        }
    }
    pairs.retain(|_, pairs| {
        let xs: HashSet<_> = pairs.iter().map(|pair| pair.0).collect();
        let values: HashSet<_> = pairs.iter().map(|pair| pair.1).collect();
        xs.len() == pairs.len() && values.len() > 1
    });
    pairs.into_keys().collect()
}
