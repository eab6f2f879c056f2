//! What each release stored opens whole. The fixtures must never be written again.

use std::fs;
use std::path::{Path, PathBuf};

use mxl::{Complex64, Experiment, Matrix, Measure, Network, Results};
use serde_json::Value;

fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/release-{name}"))
}

fn json(name: &str) -> Value {
    serde_json::from_slice(&fs::read(frozen(name)).unwrap()).unwrap()
}

#[test]
fn a_folder_of_a_moving_channel_opens_with_every_number() {
    let results = Results::open(frozen("e7cc22e/moving")).unwrap();
    assert!(results.warnings()[0].contains("the optimum less the gap"), "its rates were not those realised");
    let again = Experiment::open(frozen("e7cc22e/moving/manifest.resolved.yaml")).unwrap().run().unwrap();
    let records = json("e7cc22e/moving/summary.json")["runs"].as_array().unwrap().clone();
    assert_eq!([records.len(), results.runs().len(), again.runs().len()], [6; 3]);
    for ((record, stored), fresh) in records.iter().zip(results.runs()).zip(again.runs()) {
        for measure in [Measure::Average, Measure::Last, Measure::Transmitted, Measure::Mean] {
            let name = format!("{measure:?}").to_lowercase();
            assert_eq!(stored.rate(measure), record["rate"][&name].as_f64());
            assert_eq!(stored.relative_gap(measure), record["relative_gap"][&name].as_f64());
            assert_eq!(stored.trace().len(), fresh.trace().len());
            for (old, new) in stored.trace().iter().zip(fresh.trace()) {
                let [old, new] = [stored.relative_gap_at(old, measure), fresh.relative_gap_at(new, measure)];
                assert!((old.unwrap() - new.unwrap()).abs() < 1e-6, "{}, {name}: {old:?} {new:?}", stored.kind());
            }
        }
    }
}

#[test]
fn a_folder_with_cells_and_an_objective_opens_with_every_number() {
    for folder in ["8e9661c/problems", "8e9661c/now-refused"] {
        let results = Results::open(frozen(folder)).unwrap();
        let summary = json(&format!("{folder}/summary.json"));
        let records = summary["runs"].as_array().unwrap();
        assert_eq!((&summary["format"], records.len()), (&2.into(), results.runs().len()));
        for (record, stored) in records.iter().zip(results.runs()) {
            for measure in [Measure::Average, Measure::Last, Measure::Transmitted, Measure::Mean] {
                let name = format!("{measure:?}").to_lowercase();
                let found = [
                    stored.rate(measure),
                    stored.value(measure),
                    stored.relative_gap(measure),
                    stored.nash_gap(measure),
                ];
                assert_eq!(
                    found,
                    ["rate", "value", "relative_gap", "nash_gap"].map(|field| record[field][&name].as_f64())
                );
            }
            assert_eq!(stored.tuned::<f64>("step"), record["tuned"]["step"].as_f64());
            assert_eq!(stored.user_rates().first().copied(), record["user_rates"][0].as_f64());
        }
    }
}

/// A learner's pickle calls one function with one string of bytes, which follows the opcode `B` and its length.
fn state_in(pickle: &[u8]) -> &[u8] {
    let function = b"restore_learner";
    let rest = &pickle[pickle.windows(function.len()).position(|window| window == function).unwrap()..];
    let rest = &rest[rest.iter().position(|&byte| byte == b'B').unwrap() + 1..];
    let (length, rest) = rest.split_first_chunk().unwrap();
    &rest[..u32::from_le_bytes(*length) as usize]
}

#[test]
fn pickled_learners_go_on_with_the_same_numbers() {
    ["e7cc22e", "8e9661c"].into_iter().for_each(resume_learners);
}

fn resume_learners(release: &str) {
    let expected = json(&format!("{release}/pickles/expected.json"));
    let gains: Vec<Vec<[f64; 2]>> = serde_json::from_value(expected["gains"].clone()).unwrap();
    let matrix = |entries: &Vec<[f64; 2]>| {
        Matrix::from_row_iterator(2, entries.len() / 2, entries.iter().map(|&[re, im]| Complex64::new(re, im)))
    };
    let network = Network::new(gains.iter().map(matrix).collect()).unwrap();
    for (name, case) in expected["learners"].as_object().unwrap() {
        let pickle = fs::read(frozen(&format!("{release}/pickles/{name}.pickle"))).unwrap();
        let mut learner = mxl::internal::restore_learner(state_in(&pickle)).unwrap();
        for rate in case["rates"].as_array().unwrap() {
            let mut covariances = learner.ask().to_vec();
            if case["alone"] == true {
                let own = covariances.remove(0);
                covariances = network.uniform();
                covariances[1] = own;
            }
            let found = network.sum_rate(&covariances).unwrap();
            assert!((found - rate.as_f64().unwrap()).abs() < 1e-8, "{name}: {found} is not {rate}");
            if case["individual"] == true {
                learner.tell_each(&network.individual_rates(&covariances).unwrap()).unwrap();
            } else {
                learner.tell(found).unwrap();
            }
        }
    }
}
