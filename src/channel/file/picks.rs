//! Which indices of an axis are used: `select` and `draw`.

use std::borrow::Cow;
use std::collections::{BTreeMap, BTreeSet, HashMap};

use rand::RngExt;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::axes::Role;
use crate::error::{Result, bad, require};
use crate::input::shortened;
use crate::limits;
use crate::seed::Seed;

/// An index from 0, a list of them, or half-open ranges such as "5000:5004", "0:64:2" or "0:17,18:".
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Subset {
    Index(usize),
    List(#[schemars(length(min = 1))] Vec<usize>),
    Text(String),
}

/// Values by the name of an axis, as a manifest has them or as repeated flags.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(transparent)]
pub struct ByAxis<T>(pub BTreeMap<String, T>);

impl<T> Default for ByAxis<T> {
    fn default() -> Self {
        Self(BTreeMap::new())
    }
}

impl<T> ByAxis<T> {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// From flags of the form `axis=value`.
    pub fn from_flags(key: &str, flags: &[String], value: impl Fn(&str) -> Option<T>) -> Result<Self> {
        let mut values = BTreeMap::new();
        for flag in flags {
            let parsed = flag.split_once('=').and_then(|(axis, text)| Some((axis.trim(), value(text)?)));
            let (axis, value) = parsed
                .ok_or_else(|| bad!("--{key} {}: expected an axis and a value, such as user=8", shortened(flag)))?;
            require!(values.insert(axis.to_owned(), value).is_none(), "--{key}: `{axis}` is given twice");
        }
        Ok(Self(values))
    }

    fn by_role<U>(&self, key: &str, convert: impl Fn(&T) -> Result<U>) -> Result<HashMap<Role, U>> {
        let mut found = HashMap::new();
        for (name, value) in &self.0 {
            let role = Role::parse(name).map_err(|error| error.at(key))?;
            require!(role != Role::Part, "{key}: both parts of `re_im` are always used");
            let value = convert(value).map_err(|error| error.at(format!("{key}.{name}")))?;
            require!(found.insert(role, value).is_none(), "{key}: `{}` is given twice", role.name());
        }
        Ok(found)
    }
}

/// Evenly spaced indices. One without a `count` goes on to the end of its axis.
#[derive(Clone, Copy, Debug)]
struct Stretch {
    start: usize,
    step: usize,
    count: Option<usize>,
}

impl Stretch {
    const ALL: Self = Self { start: 0, step: 1, count: None };

    fn single(index: usize) -> Self {
        Self { start: index, step: 1, count: Some(1) }
    }

    fn parse(text: &str) -> Option<Self> {
        let bound = |part: &str| if part.trim().is_empty() { Some(None) } else { part.trim().parse().ok().map(Some) };
        let (start, end, step) = match text.split(':').map(bound).collect::<Option<Vec<Option<usize>>>>()?[..] {
            [index] => return index.map(Self::single),
            [start, end] => (start, end, None),
            [start, end, step] => (start, end, step),
            _ => return None,
        };
        let start = start.unwrap_or(0);
        let step = step.unwrap_or(1);
        let is_sound = step > 0 && end.is_none_or(|end| start < end);
        is_sound.then(|| Self { start, step, count: end.map(|end| (end - start).div_ceil(step)) })
    }

    fn count(self, length: usize) -> usize {
        self.count.unwrap_or(length.saturating_sub(self.start).div_ceil(self.step).max(1))
    }

    fn last(self, length: usize) -> usize {
        self.start + (self.count(length) - 1) * self.step
    }
}

/// Stretches that do not overlap, each with the count of the indices before it.
#[derive(Clone, Debug)]
struct Indices(Cow<'static, [(usize, Stretch)]>);

static ALL_INDICES: Indices = Indices(Cow::Borrowed(&[(0, Stretch::ALL)]));

impl Indices {
    fn new(subset: &Subset) -> Result<Self> {
        let stretches: Vec<Stretch> = match subset {
            Subset::Index(index) => vec![Stretch::single(*index)],
            Subset::List(list) => list.iter().copied().map(Stretch::single).collect(),
            Subset::Text(text) => {
                let pieces = text.trim().trim_matches(['[', ']']).split(',');
                pieces.map(Stretch::parse).collect::<Option<_>>().ok_or_else(|| {
                    bad!(
                        "found `{}`; expected indices from 0, or ranges such as 0:8, 0:64:2 or 0:17,18:40",
                        shortened(text)
                    )
                })?
            }
        };
        require!(
            stretches.iter().rev().skip(1).all(|stretch| stretch.count.is_some()),
            "only the last range may be without an end"
        );
        let mut rising = stretches.clone();
        rising.sort_by_key(|stretch| stretch.start);
        if let Some(pair) = rising.windows(2).find(|pair| pair[0].last(usize::MAX) >= pair[1].start) {
            return Err(bad!("the index {} is listed twice, or lies within another range", pair[1].start));
        }
        let mut before = 0usize;
        let mut placed = Vec::new();
        for stretch in stretches {
            placed.push((before, stretch));
            before = before.saturating_add(stretch.count.unwrap_or(0));
        }
        Ok(Self(placed.into()))
    }

    /// How many there are on an axis of this length. None may lie beyond it.
    fn count(&self, length: usize) -> Result<usize> {
        let last = self.0.iter().map(|(_, stretch)| stretch.last(length)).max().unwrap_or(0);
        require!(last < length, "the index {last} is out of range; allowed are 0 to {}", length - 1);
        Ok(self.0.iter().map(|(_, stretch)| stretch.count(length)).sum())
    }

    fn nth(&self, position: usize) -> usize {
        let (before, stretch) = self.0[self.0.partition_point(|(before, _)| *before <= position) - 1];
        stretch.start + (position - before) * stretch.step
    }
}

#[derive(Clone, Debug)]
pub struct Picker {
    selected: HashMap<Role, Indices>,
    drawn: HashMap<Role, usize>,
    /// Whether the axis `tx` may have the antennas of several users.
    pub has_joint_columns: bool,
}

/// What one reading of the files is for.
#[derive(Clone, Debug)]
pub struct Request {
    pub runs: std::ops::Range<usize>,
    /// Ignored where the files have no frames.
    pub frames: std::ops::Range<usize>,
    /// For the draws.
    pub seed: Seed,
}

/// The wanted indices of an axis, rising, each with its position in the result.
pub type Picks = Vec<(usize, usize)>;

impl Picker {
    pub fn new(select: &ByAxis<Subset>, draw: &ByAxis<usize>) -> Result<Self> {
        let positive = |&count: &usize| if count > 0 { Ok(count) } else { Err(bad!("found 0; expected at least 1")) };
        let drawn = draw.by_role("draw", positive)?;
        require!(!drawn.contains_key(&Role::Run), "draw: each run has its own realisation already; use `select`");
        require!(!drawn.contains_key(&Role::Frame), "draw: frames come in their order; use `select`");
        Ok(Self { selected: select.by_role("select", Indices::new)?, drawn, has_joint_columns: false })
    }

    pub fn draws(&self) -> bool {
        !self.drawn.is_empty()
    }

    pub fn draws_from(&self, role: Role) -> bool {
        self.drawn.contains_key(&role)
    }

    /// The key that narrows this axis, if one does.
    pub fn key_for(&self, role: Role) -> Option<&'static str> {
        let keys = [("select", self.selected.contains_key(&role)), ("draw", self.drawn.contains_key(&role))];
        keys.into_iter().find_map(|(key, applies)| applies.then_some(key))
    }

    /// Whether `select` names every index of an axis, by which the user vouches for them all.
    pub fn selects_all(&self, role: Role, length: usize) -> bool {
        self.selected.contains_key(&role) && self.available(role, length).is_ok_and(|count| count == length)
    }

    /// The count of indices of an axis of this length that `select` leaves.
    pub fn available(&self, role: Role, length: usize) -> Result<usize> {
        self.indices(role).count(length).map_err(|error| error.at(format!("select.{}", role.name())))
    }

    fn indices(&self, role: Role) -> &Indices {
        self.selected.get(&role).unwrap_or(&ALL_INDICES)
    }

    pub fn picks(&self, role: Role, length: usize, request: &Request) -> Result<Picks> {
        let mut picks: Picks = self.taken(role, length, request)?.into_iter().zip(0..).collect();
        picks.sort_unstable();
        Ok(picks)
    }

    /// The wanted indices of an axis, in the order of the result.
    pub fn taken(&self, role: Role, length: usize, request: &Request) -> Result<Vec<usize>> {
        Ok(self
            .positions(role, length, request)?
            .into_iter()
            .map(|position| self.indices(role).nth(position))
            .collect())
    }

    /// The same, counted among the indices that `select` leaves.
    pub fn positions(&self, role: Role, length: usize, request: &Request) -> Result<Vec<usize>> {
        let things = role.things();
        let available = self.available(role, length)?;
        let drawn = self.drawn.get(&role).copied();
        let count = drawn.unwrap_or(available);
        require!(count <= available, "draw.{}: {count} are asked for, and there are {available} {things}", role.name());
        let most = match role {
            Role::Rx | Role::Cell => limits::RX_ANTENNAS,
            Role::Tx if self.has_joint_columns => limits::USERS * limits::TX_ANTENNAS,
            Role::Tx => limits::TX_ANTENNAS,
            Role::User => limits::USERS,
            Role::Sum => limits::FILE_ITEMS,
            Role::Subcarrier => limits::SUBCARRIERS,
            Role::Run | Role::Frame | Role::Part => usize::MAX,
        };
        require!(
            count <= most,
            "there are {count} {things}; allowed are 1 to {most}, which `select` or `draw` can pick"
        );
        Ok(match role {
            Role::Run => {
                require!(
                    request.runs.end <= available,
                    "runs is {}, but it holds only {available} {things}",
                    request.runs.end
                );
                request.runs.clone().collect()
            }
            Role::Frame => (request.frames.start..request.frames.end.min(available)).collect(),
            _ if drawn.is_some() => draw(count, available, request.seed, role),
            _ => (0..count).collect(),
        })
    }
}

/// Floyd's sampling, in rising order.
fn draw(count: usize, available: usize, seed: Seed, role: Role) -> Vec<usize> {
    let mut stream = seed.stream(&format!("draw {}", role.name()), 0);
    let mut drawn = BTreeSet::new();
    for last in available - count..available {
        if !drawn.insert(stream.random_range(0..=last as u64) as usize) {
            drawn.insert(last);
        }
    }
    drawn.into_iter().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_subset_is_drawn_equally_often() {
        let mut counts: HashMap<Vec<usize>, usize> = HashMap::new();
        for run in 0..10_000 {
            *counts.entry(draw(2, 5, Seed::new(1, run), Role::User)).or_default() += 1;
        }
        assert_eq!(counts.len(), 10);
        assert!(counts.values().all(|count| count.abs_diff(1000) < 120), "{counts:?}");
    }

    #[test]
    fn ranges_are_half_open_and_never_clipped() {
        let indices = |text: &str| {
            let indices = Indices::new(&Subset::Text(text.to_owned()))?;
            Ok::<Vec<usize>, crate::Error>((0..indices.count(7)?).map(|position| indices.nth(position)).collect())
        };
        for (text, expected) in [
            ("2:5", &[2, 3, 4][..]),
            ("5:", &[5, 6]),
            (":2", &[0, 1]),
            ("::3", &[0, 3, 6]),
            ("[4, 1]", &[4, 1]),
            ("0:2,3,5:", &[0, 1, 3, 5, 6]),
            ("4:7:2, :2", &[4, 6, 0, 1]),
        ] {
            assert_eq!(indices(text).unwrap(), expected);
        }
        for text in
            ["5:8", "7:", "3:3", "-1:", "0:4:0", "1,1", "1:2:3:4", "", "0:3,2:5", "3:,0:2", "5,2:", "0:2,", "0:2,7"]
        {
            assert!(indices(text).is_err(), "{text}");
        }
    }
}
