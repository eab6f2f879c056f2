//! A learner's variables by name, in a form that does not depend on how they lie in memory.

use std::collections::BTreeMap;

use ciborium::Value;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::error::{Result, bad};
use crate::feedback::DelayLine;
use crate::linalg::{PerUser, Profile};

/// A learner lists its variables once, and that list serves both to save and to restore them.
///
/// The names, and those inside each value, are part of the saved form. Changing one needs a migration.
#[derive(Default)]
pub struct State {
    values: BTreeMap<String, Value>,
    is_restoring: bool,
    unreadable: Vec<String>,
}

impl State {
    pub fn save(list: impl FnOnce(&mut Self)) -> BTreeMap<String, Value> {
        let mut state = Self::default();
        list(&mut state);
        state.values
    }

    pub fn restore(values: BTreeMap<String, Value>, list: impl FnOnce(&mut Self)) -> Result<()> {
        let mut state = Self { values, is_restoring: true, unreadable: Vec::new() };
        list(&mut state);
        state.unreadable.first().map_or(Ok(()), |name| Err(bad!("the saved learner has no readable `{name}`")))
    }

    pub fn value<T: Serialize + DeserializeOwned>(&mut self, name: &str, variable: &mut T) {
        if !self.is_restoring {
            self.values.insert(name.to_owned(), Value::serialized(variable).expect("CBOR holds any variable"));
            return;
        }
        match self.values.get(name).and_then(|value| value.deserialized().ok()) {
            Some(value) => *variable = value,
            None => self.unreadable.push(name.to_owned()),
        }
    }

    /// Each item that waits in the line is listed under a name of its own. One is restored into a copy of `blank`.
    pub fn waiting<T: Clone>(
        &mut self,
        name: &str,
        line: &mut DelayLine<T>,
        blank: &T,
        list: impl Fn(&mut T, &mut Self, &str),
    ) {
        let mut count = line.waiting.len();
        self.value(name, &mut count);
        line.waiting.resize(count.min(line.delay), blank.clone());
        for (index, item) in line.waiting.iter_mut().enumerate() {
            list(item, self, &format!("{name}.{index}."));
        }
    }

    /// They are saved as a list with one number for each user.
    pub fn numbers(&mut self, name: &str, numbers: &mut PerUser) {
        let mut list: Vec<f64> = (0..numbers.users()).map(|user| numbers.get(user)).collect();
        self.value(name, &mut list);
        (0..numbers.users()).zip(list).for_each(|(user, number)| numbers.set(user, number));
    }

    /// They are saved as one list, with the M² real parameters of each user in turn.
    pub fn matrices(&mut self, name: &str, profile: &mut Profile) {
        let mut list = Vec::new();
        profile.for_each_parameter(|parameter| list.push(*parameter));
        self.value(name, &mut list);
        let mut list = list.into_iter();
        profile.for_each_parameter(|parameter| *parameter = list.next().unwrap_or(f64::NAN));
    }
}
