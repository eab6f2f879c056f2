//! Which runs make which curve of a figure, and what each curve is called.

use std::collections::{HashMap, HashSet};

use crate::experiment::figure::Figure;
use crate::experiment::results::{Results, Run};
use crate::experiment::sweep::{SCENARIO, named_settings, plain_text};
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
    let is_wanted =
        |run: &Run| figure.includes(&run.algorithm) && (figure.follows_frames() || run.point.contains_key(&figure.x));
    let paired = paired_with_x(figure, results);
    for group in results.groups().filter(|group| is_wanted(&group[0])) {
        for (index, &measure) in figure.measures().iter().enumerate() {
            let Run { algorithm, point, .. } = &group[0];
            // Another algorithm's setting makes no difference to this one.
            let is_own = |key: &str| {
                key.strip_prefix("algorithms.").is_none_or(|rest| !is_about_another(rest, algorithm, results))
            };
            let settings = named_settings(point).filter(|(key, _)| {
                (figure.follows_frames() || **key != figure.x) && is_own(key) && !paired.contains(&(algorithm, key))
            });
            let mut parts = vec![algorithm.clone()];
            parts.extend(settings.map(|(key, value)| match key.as_str() {
                SCENARIO => plain_text(value),
                _ => format!("{} = {}", short_key(key, algorithm), plain_text(value)),
            }));
            parts.extend(
                (figure.measures().len() > 1 && (index > 0 || !measure.is_time())).then(|| measure.phrase().to_owned()),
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
    for run in results.groups().map(|group| &group[0]).filter(|_| !figure.follows_frames()) {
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

fn is_about_another(key: &str, algorithm: &str, results: &Results) -> bool {
    let names = |label: &str| key.strip_prefix(label).is_some_and(|rest| rest.starts_with('.'));
    !names(algorithm) && results.runs.iter().any(|run| names(&run.algorithm))
}

fn short_key<'a>(key: &'a str, algorithm: &str) -> &'a str {
    let prefixes =
        [format!("algorithms.{algorithm}."), "algorithms.*.".to_owned(), "network.".to_owned(), "channel.".to_owned()];
    prefixes.iter().find_map(|prefix| key.strip_prefix(prefix)).unwrap_or(key)
}
