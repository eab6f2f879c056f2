//! Lists that are cycled over the users. An entry that no user gets is a mistake, such as swapped axes.

use std::collections::BTreeMap;

use crate::error::{Result, require};

/// A key with the entries of its list.
pub type CycledList = (&'static str, Vec<f64>);

/// The most users that each list has served, as over the points of a sweep.
#[derive(Default)]
pub struct ListUse(BTreeMap<(&'static str, Vec<u64>), usize>);

impl ListUse {
    pub fn add(&mut self, lists: impl IntoIterator<Item = CycledList>, users: usize) {
        for (key, entries) in lists {
            let most = self.0.entry((key, entries.into_iter().map(f64::to_bits).collect())).or_default();
            *most = users.max(*most);
        }
    }

    /// Refuses the lists that have more entries than they ever have users.
    pub fn check(&self) -> Result<()> {
        let too_long = self.0.iter().filter(|((_, entries), users)| entries.len() > **users);
        let describe = |((key, entries), users): (&(&str, Vec<u64>), &usize)| {
            format!("{key}: it has {} entries; expected at most one for each of the {users} users", entries.len())
        };
        let faults: Vec<String> = too_long.map(describe).collect();
        require!(faults.is_empty(), "{}", faults[..faults.len().min(4)].join(". "));
        Ok(())
    }
}

/// The same for lists that serve one network.
pub fn check_lists(lists: impl IntoIterator<Item = CycledList>, users: usize) -> Result<()> {
    let mut uses = ListUse::default();
    uses.add(lists, users);
    uses.check()
}
