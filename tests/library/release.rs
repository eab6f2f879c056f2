//! What the release e7cc22e stored opens whole. Its fixtures must never be written again.

use std::fs;
use std::path::{Path, PathBuf};

use mxl::{Complex64, Experiment, Matrix, Measure, Network, Results};
use serde_json::Value;

fn frozen(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/release-e7cc22e").join(name)
}

fn json(name: &str) -> Value {
    serde_json::from_slice(&fs::read(frozen(name)).unwrap()).unwrap()
}

#[test]
fn its_folder_of_a_moving_channel_opens_with_every_number() {
    let results = Results::open(frozen("moving")).unwrap();
    assert!(results.warnings()[0].contains("the optimum less the gap"), "its rates were not those realised");
    let again = Experiment::open(frozen("moving/manifest.resolved.yaml")).unwrap().run().unwrap();
    let records = json("moving/summary.json")["runs"].as_array().unwrap().clone();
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

/// A learner's pickle calls one function with one string of bytes, which follows the opcode `B` and its length.
fn state_in(pickle: &[u8]) -> &[u8] {
    let function = b"restore_learner";
    let rest = &pickle[pickle.windows(function.len()).position(|window| window == function).unwrap()..];
    let rest = &rest[rest.iter().position(|&byte| byte == b'B').unwrap() + 1..];
    let (length, rest) = rest.split_first_chunk().unwrap();
    &rest[..u32::from_le_bytes(*length) as usize]
}

#[test]
fn its_pickled_learners_go_on_with_the_same_numbers() {
    let expected = json("pickles/expected.json");
    let gains: Vec<Vec<[f64; 2]>> = serde_json::from_value(expected["gains"].clone()).unwrap();
    let matrix = |entries: &Vec<[f64; 2]>| {
        Matrix::from_row_iterator(2, entries.len() / 2, entries.iter().map(|&[re, im]| Complex64::new(re, im)))
    };
    let network = Network::new(gains.iter().map(matrix).collect()).unwrap();
    for (name, case) in expected["learners"].as_object().unwrap() {
        let pickle = fs::read(frozen(&format!("pickles/{name}.pickle"))).unwrap();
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
