//! The labels along an axis: their order, and whether frames with these labels follow each other evenly.

use std::cmp::Ordering;

use crate::error::{Result, bad};
use crate::input::{natural_order, shortened};
use crate::warning::Note;

/// A step so many times the usual one is a gap.
const GAP: f64 = 1.5;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Key<'a> {
    Number(f64),
    Text(&'a str),
}

impl Key<'_> {
    pub fn is_whole(&self) -> bool {
        matches!(self, Self::Number(value) if value.fract() == 0.0)
    }

    /// Whether sorting puts it in its place in time, as it does a number, `t7` beside `t0`, or a date that starts with
    /// its year.
    fn sorts_in_time(&self, neighbour: &Self) -> bool {
        let (Self::Text(text), Self::Text(neighbour)) = (self, neighbour) else {
            return matches!((self, neighbour), (Self::Number(_), Self::Number(_)));
        };
        let is_digit = |c: char| c.is_ascii_digit();
        let prefix = text.trim_end_matches(is_digit);
        let is_counted = prefix == neighbour.trim_end_matches(is_digit) && !prefix.contains(is_digit);
        let has_year = text.get(..4).is_some_and(|year| year.parse::<u16>().is_ok());
        is_counted || (has_year && !text.contains(|c: char| c.is_alphabetic() && !"TZUC".contains(c)))
    }

    /// The numbers in it, with a time of day in seconds.
    fn numbers(&self) -> Vec<f64> {
        let seconds = |clock: &str| {
            let mut parts = clock.trim_matches(['.', ':']).split(':');
            parts.try_fold(0.0, |total, part| Some(60.0 * total + part.parse::<f64>().ok()?))
        };
        match self {
            Self::Number(value) => vec![*value],
            Self::Text(text) => {
                text.split(|c: char| !c.is_ascii_digit() && !".:".contains(c)).filter_map(seconds).collect()
            }
        }
    }
}

impl Eq for Key<'_> {}

impl Ord for Key<'_> {
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Number(own), Self::Number(other)) => own.total_cmp(other),
            (Self::Text(own), Self::Text(other)) => text_order(own, other),
            _ => matches!(self, Self::Text(_)).cmp(&matches!(other, Self::Text(_))),
        }
    }
}

impl PartialOrd for Key<'_> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl std::fmt::Display for Key<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Number(value) => value.fmt(formatter),
            Self::Text(text) => shortened(text).fmt(formatter),
        }
    }
}

/// The natural order, but for the fractions of a second: 10:00:00.05 comes before 10:00:00.1.
fn text_order(first: &str, second: &str) -> Ordering {
    fn around_point(label: &str) -> (&str, &str) {
        let is_time = label.starts_with(|c: char| c.is_ascii_digit()) && label.matches(':').count() <= 3;
        let Some(colon) = label.find(':').filter(|_| is_time) else { return (label, "") };
        let rest = label[colon..].trim_start_matches(|c: char| c.is_ascii_digit() || c == ':');
        let fraction = rest.strip_prefix(['.', ',']).and_then(|rest| rest.split(|c: char| !c.is_ascii_digit()).next());
        (&label[..label.len() - rest.len()], fraction.unwrap_or_default())
    }
    let [own, other] = [first, second].map(around_point);
    natural_order(own.0, other.0).then(own.1.cmp(other.1)).then_with(|| natural_order(first, second))
}

/// What must be said of an axis if it is taken for frames.
#[derive(Clone, Debug)]
pub enum Irregularity {
    /// Their labels put them in another order than the file has, and leave no doubt.
    Sorted(String),
    /// Frames that are taken one after another would not be evenly spaced in time.
    Uneven(String),
    Refusal(String),
}

impl Irregularity {
    /// What is said of frames that are used. `takes_uneven` is the key `uneven_frames`.
    pub fn accepted(&self, takes_uneven: bool) -> Result<Note> {
        match self {
            Self::Sorted(text) => Ok(Note::Remark(text.clone())),
            Self::Uneven(text) if takes_uneven => Ok(Note::Remark(text.clone())),
            Self::Uneven(text) => Err(bad!(
                "{text}. Frames count as evenly spaced in time; to take these one after another all the same, give \
                 `uneven_frames: true` (--uneven-frames)"
            )),
            Self::Refusal(text) => Err(bad!("{text}")),
        }
    }

    /// Of items that are used in the order of these keys. `name` is what messages call the keys.
    pub fn as_listed(name: &str, keys: &[Key]) -> Option<Self> {
        let fall = keys.windows(2).find(|pair| pair[1].numbers() < pair[0].numbers());
        let fall = fall.map(|pair| format!("{name} falls from {} to {}", pair[0], pair[1]));
        fall.or_else(|| gaps(name, keys)).map(Self::Uneven)
    }

    /// Of items that the file has in the order of `met`, and that are used in the order of `sorted`.
    pub fn once_sorted(name: &str, met: &[Key], sorted: &[Key]) -> Option<Self> {
        let gaps = gaps(name, sorted);
        let falls: Vec<&[Key]> = met.windows(2).filter(|pair| pair[1] < pair[0]).collect();
        let Some(pair) = falls.first() else { return gaps.map(Self::Uneven) };
        let fall = format!("{name} has {} before {}", pair[0], pair[1]);
        // A counter or a clock that starts again falls once, and leaves a gap once it is sorted.
        let may_have_restarted = falls.len() == 1 && gaps.is_some() && met.last() < met.first();
        if may_have_restarted || !met.iter().all(|key| key.sorts_in_time(&met[0])) {
            return Some(Self::Refusal(format!(
                "{fall}, which sorting would reverse, so the order of the frames is not certain; give them numbers that rise"
            )));
        }
        let sorted = format!("{fall}, and the frames are put in rising order");
        Some(gaps.map_or(Self::Sorted(sorted.clone()), |gaps| Self::Uneven(format!("{sorted}; {gaps}"))))
    }
}

/// Describes the steps between rising keys that are longer than usual, if there are any.
fn gaps(name: &str, keys: &[Key]) -> Option<String> {
    // Labels that differ in several numbers, as at midnight, show no step.
    let step = |pair: &[Key]| {
        let mut changes = pair[0].numbers().into_iter().zip(pair[1].numbers()).filter(|(from, to)| from != to);
        changes.next().filter(|(from, to)| from < to && changes.next().is_none())
    };
    let mut lengths: Vec<f64> = keys.windows(2).filter_map(step).map(|(from, to)| to - from).collect();
    lengths.sort_by(f64::total_cmp);
    let is_count = *lengths.first()? == 1.0 && lengths.iter().all(|length| length.fract() == 0.0);
    let usual = if is_count { 1.0 } else { lengths[(lengths.len() - 1) / 2] };
    let mut gaps =
        keys.windows(2).filter_map(|pair| Some((pair, step(pair).filter(|(from, to)| to - from > GAP * usual)?)));
    let (pair, (from, to)) = gaps.next()?;
    let missing = match to - from {
        length if !is_count || matches!(pair[0], Key::Text(_)) => format!("{:.1} times its usual step", length / usual),
        2.0 => format!("so frame {} is missing", from + 1.0),
        _ => format!("so frames {} to {} are missing", from + 1.0, to - 1.0),
    };
    let others = match gaps.count() {
        0 => String::new(),
        count => format!(" (the first of {} gaps)", count + 1),
    };
    Some(format!("{name} jumps from {} to {}, {missing}{others}", pair[0], pair[1]))
}
