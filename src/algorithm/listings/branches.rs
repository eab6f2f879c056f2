//! Which ways the conditions and limits of a listing have gone. A branch that no case reaches holds the code to nothing.

use std::cell::RefCell;
use std::collections::BTreeSet;

thread_local! {
    static OUTCOMES: RefCell<BTreeSet<(&'static str, bool)>> = RefCell::default();
}

/// Notes the outcome of a condition, and hands it back.
pub fn branch(name: &'static str, is_taken: bool) -> bool {
    OUTCOMES.with_borrow_mut(|outcomes| outcomes.insert((name, is_taken)));
    is_taken
}

/// `min` and `max`, which note whether the limit was reached.
pub trait Limits {
    fn at_most(self, name: &'static str, limit: f64) -> f64;
    fn at_least(self, name: &'static str, limit: f64) -> f64;
}

impl Limits for f64 {
    fn at_most(self, name: &'static str, limit: f64) -> f64 {
        if branch(name, self > limit) { limit } else { self }
    }

    fn at_least(self, name: &'static str, limit: f64) -> f64 {
        if branch(name, self < limit) { limit } else { self }
    }
}

/// Ends a test. A branch that was never even asked lies within another that went only one way.
#[track_caller]
pub fn assert_each_branch_went_both_ways() {
    let outcomes = OUTCOMES.take();
    assert!(!outcomes.is_empty(), "the listing has noted no branch");
    let one_sided: Vec<_> =
        outcomes.iter().filter(|&&(name, is_taken)| !outcomes.contains(&(name, !is_taken))).collect();
    assert!(one_sided.is_empty(), "these branches always had the same outcome: {one_sided:?}");
}
