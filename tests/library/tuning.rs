//! Custom learners in the tuner, in claims' tuning, and in the benchmark.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};

use mxl::{Claim, CustomLearner, Experiment, Learner, Measure, Setup, Verdict};

const HEAD: &str =
    "runs: 3\nframes: 300\nnetwork: {users: 2, rx_antennas: 2, tx_antennas: 2}\nchannel: {model: rayleigh}";

/// MXL0+ with the step 1/`slowness`. It keeps each seed and slowness that it is given.
fn witness(seen: &Arc<Mutex<Vec<(u64, u32)>>>) -> CustomLearner {
    let seen = seen.clone();
    CustomLearner::new("mine", move |setup: &Setup| {
        let slowness: u32 = setup.option("slowness")?.unwrap_or(50);
        let radius: f64 = setup.option("radius")?.unwrap_or(0.05);
        seen.lock().unwrap().push((setup.seed(), slowness));
        Ok(Learner::builder(setup.antennas()).seed(setup.seed()).mxl0_plus(1.0 / f64::from(slowness), radius)?)
    })
}

fn searching(search: &str) -> Experiment {
    let entry = format!("{{kind: custom, name: mine, options: {{radius: 0.05}}, tuning: {{search: {search}}}}}");
    Experiment::from_yaml(&format!("{HEAD}\nalgorithms: [{entry}]")).unwrap()
}

#[test]
fn a_custom_learner_is_tuned_on_other_seeds_with_whole_numbers_kept_whole() {
    let seen = Arc::default();
    let search = "{options.slowness: {from: 1, to: 3000, count: 8, log: true}}";
    let results = searching(search).learner(witness(&seen)).run().unwrap();
    assert_eq!(results.warnings(), [""; 0]);
    let run = &results.runs()[0];
    assert!([10, 31].contains(&run.tuned("options.slowness").unwrap()), "{:?}", run.tuned::<u32>("options.slowness"));
    assert_eq!(run.tuned("options.radius"), Some(0.05));

    // The constructor is tried once for each setting, then come the trials, and last the three reported runs.
    let seen = seen.lock().unwrap();
    let (trials, reported) = seen[8..].split_at(seen.len() - 8 - 3);
    let values: BTreeSet<u32> = trials.iter().map(|trial| trial.1).collect();
    assert_eq!(Vec::from_iter(values), [1, 3, 10, 31, 97, 305, 956, 3000]);
    assert_eq!(trials.len(), 8 + 5 * 23, "all run once, and five go on to 24 runs");
    assert!(trials.iter().all(|trial| reported.iter().all(|run| run.0 != trial.0)));
}

#[test]
fn a_custom_learner_needs_a_search_and_is_warned_of_its_edge() {
    let learner = || witness(&Arc::default());
    let results = searching("{options.slowness: [1000, 2000, 4000]}").learner(learner()).run().unwrap();
    assert!(results.warnings()[0].contains("`options.slowness` = 1000 is the least"), "{:?}", results.warnings());
    let refusal = |experiment: Experiment| experiment.learner(learner()).run().unwrap_err().to_string();
    assert!(refusal(searching("{}").set("algorithms.0.tuning", "best").unwrap()).contains("needs `search`"));
    assert!(refusal(searching("{slowness: [1, 2]}")).contains("write `options.slowness`"));
    let fixed = searching("{options.slowness: [1, 2]}").set("algorithms.0.options.slowness", 7).unwrap();
    assert_eq!(fixed.learner(learner()).run().unwrap().runs()[0].tuned::<u32>("options.slowness"), None);
    assert!(refusal(searching("{options.slowess: [1, 2]}")).contains("unknown key `slowess`"));
}

#[test]
fn a_custom_learners_trials_are_reused_only_under_its_fingerprint() {
    let folder = tempfile::tempdir().unwrap();
    let constructions = |fingerprint: Option<&str>| {
        let seen = Arc::default();
        let learner = fingerprint.into_iter().fold(witness(&seen), CustomLearner::fingerprint);
        searching("{options.slowness: [10, 100]}").learner(learner).out(folder.path()).run().unwrap();
        seen.lock().unwrap().len()
    };
    let all = 2 + 2 * 24 + 3;
    assert_eq!([Some("a"), Some("a"), Some("b"), None, None].map(constructions), [all, 2, all, all, all]);
}

#[test]
fn a_claim_is_set_against_a_tuned_rival_or_the_best_of_a_list() {
    let verdict = |rivals: &str| {
        let claim = format!(
            "network: {{users: 2, rx_antennas: 2, tx_antennas: 2}}\nchannel: {{model: rayleigh}}\nchecks:
  - {{kind: advantage, algorithm: {{kind: mxl0+, step: 3.0e-3, radius: 0.05}}, frames: 1000, rival_frames: 1000,
     runs: 32, ratio: 0.7, rivals: {rivals}}}"
        );
        Claim::from_yaml(&claim).unwrap().check(0).unwrap().verdict
    };
    let weak = "{kind: mxl0+, step: 1.0e-5, radius: 0.05}";
    assert_eq!(verdict(&format!("[{weak}]")), Verdict::Holds);
    assert_eq!(verdict(&format!("[{weak}, {{kind: mxl0+, step: 0.01, radius: 0.03}}]")), Verdict::Refuted);
    assert_eq!(verdict(&format!("[{weak}, {{kind: mxl0+, tuning: best}}]")), Verdict::Refuted);
}

#[test]
fn a_learner_of_ones_own_gets_its_rows_in_the_benchmark() {
    let first_network = "[{scenario: small, network: {users: 2, rx_antennas: 2, tx_antennas: 2}, frames: 180}]";
    let suite = Experiment::bundled("suite/rounded-v1").unwrap().set("sweep", first_network).unwrap();
    let suite = suite.set("algorithms.+", "{kind: custom, name: mine}").unwrap();
    let results = suite.learner(witness(&Arc::default())).run().unwrap();
    let firsts = || results.runs().iter().step_by(16);
    assert_eq!(
        firsts().map(|run| run.algorithm()).collect::<Vec<_>>(),
        ["iwf0", "mxl0-auto", "mxl0-robust", "mxl0-track", "mxl0+", "mine"]
    );
    assert!(firsts().all(|run| run.relative_gap(Measure::Transmitted).is_some()));
}
