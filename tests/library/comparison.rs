//! The test of a difference, from Rust.

use mxl::{CustomLearner, Experiment, Learner, Measure, Setup};

/// Two entries with different `copy` are one method on different seeds.
fn copies(other_step: f64) -> Vec<mxl::Comparison> {
    let learner = CustomLearner::new("mine", |setup: &Setup| {
        let seed = setup.seed().wrapping_add(setup.option("copy")?.unwrap_or(0));
        let step: f64 = setup.option("step")?.unwrap_or(0.02);
        Ok(Learner::builder(setup.antennas()).seed(seed).mxl0_plus(step, 0.1)?)
    });
    let manifest = format!(
        "runs: 12\nframes: 60\ncheckpoints_per_decade: 1\nnetwork: {{users: 2, rx_antennas: 2, tx_antennas: 2}}
channel: {{model: rayleigh}}\nsweep: {{seed: {{from: 1, to: 600, step: 1}}}}
algorithms:
  - {{kind: custom, name: mine, label: first}}
  - {{kind: custom, name: mine, label: second, options: {{copy: 1, step: {other_step}}}}}"
    );
    let results = Experiment::from_yaml(&manifest).unwrap().learner(learner).run().unwrap();
    assert!(results.compare("frist", Measure::Last).unwrap_err().to_string().contains("first"));
    results.compare("first", Measure::Transmitted).unwrap()
}

#[test]
fn two_copies_of_one_method_are_called_different_about_one_time_in_twenty() {
    let comparisons = copies(0.02);
    assert_eq!((comparisons.len(), comparisons[599].point("seed"), comparisons[0].pairs), (600, Some(600), 12));
    let called = comparisons.iter().filter(|row| row.p_value.unwrap() < 0.05).count();
    // 30 are expected, with a standard deviation of 5.3.
    assert!((15..=46).contains(&called), "{called} of 600");
    let misses_zero = comparisons.iter().filter(|row| row.interval.is_some_and(|[low, high]| low * high > 0.0));
    assert_eq!(misses_zero.count(), called);
    assert!(comparisons.iter().all(|row| row.p_adjusted.unwrap() > 0.05));
}

#[test]
fn a_worse_method_is_called_worse() {
    let comparisons = copies(0.002);
    let called = comparisons.iter().filter(|row| row.p_value.unwrap() < 0.05 && row.difference.unwrap() < 0.0).count();
    assert!(called > 540, "{called} of 600");
}
