//! Each kind of check once, as a bundled claim has it but smaller, with its controls.

use std::collections::BTreeSet;
use std::path::Path;

use mxl::{Claim, Verdict};
use serde_json::Value;

type Overrides = &'static [(&'static str, &'static str)];

/// A claim, the index of one of its checks, and the overrides that shrink it.
const SMALL: [(&str, usize, Overrides); 25] = [
    ("feasibility", 1, &[("runs", "2")]),
    ("feasibility", 3, &[("points", "4")]),
    ("bias", 0, &[("samples", "2000"), ("runs", "16"), ("radii", "[0.01, 1.0e-3]")]),
    ("bounded-norm", 0, &[("frames", "500")]),
    ("bounded-norm", 1, &[]),
    ("slopes", 2, &[("series.*.horizons", "[3000, 30000]")]),
    ("noisy-gradients", 0, &[("horizons", "[100, 3000]")]),
    ("azuma", 1, &[("runs", "800"), ("frames", "32"), ("fresh_queries", "800")]),
    ("tails", 0, &[("frames", "4"), ("runs", "40000"), ("levels", "[4]")]),
    ("freedman", 2, &[]),
    ("expected-gap", 1, &[("horizons", "[100000]")]),
    ("expected-gap", 3, &[]),
    ("last-iterate", 1, &[("frames", "30000"), ("gap", "0.1"), ("distance", "0.3"), ("impostors.other_estimator", "")]),
    ("mirror-map", 0, &[("antennas", "[2]")]),
    ("mirror-map", 2, &[("frames", "200")]),
    ("asynchrony", 0, &[("users", "[2]"), ("frames", "60000")]),
    ("asynchrony", 1, &[("users", "[4]"), ("updates", "4000"), ("runs", "64"), ("tuning_runs", "9")]),
    ("asynchrony", 3, &[("antennas", "[2, 32]"), ("frames", "10000")]),
    ("corollaries", 0, &[("frames", "20000")]),
    (
        "corollaries",
        2,
        &[("sizes", "[2, 4]"), ("frames", "600"), ("impostors.other_estimator", "holds"), ("exponent", "[1.1, 3]")],
    ),
    ("potential-game", 0, &[("deviations", "20"), ("frames", "8000")]),
    ("auto-advantage", 0, &[("network.users", "3"), ("frames", "720"), ("rival_frames", "2160"), ("runs", "24")]),
    ("iwf0", 0, &[("runs", "4")]),
    ("iwf0", 1, &[]),
    ("printed-corollaries", 0, &[]),
];

fn project_file(path: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(path)).unwrap()
}

#[test]
fn each_gets_its_verdict_and_so_do_its_controls() {
    let mut failures = String::new();
    for (id, index, overrides) in SMALL {
        let mut claim = Claim::bundled(id).unwrap().set("checks.*.skip", true).unwrap();
        for (key, value) in overrides.iter().chain(&[("skip", "false")]) {
            claim = claim.set(&format!("checks.{index}.{key}"), value).unwrap();
        }
        let report = claim.check(0).unwrap();
        if !report.is_as_expected() || report.controls.is_empty() {
            failures += &format!("{id}, check {index}: {}\n{report}\n", report.verdict);
        }
    }
    assert!(failures.is_empty(), "{failures}");
}

#[test]
fn every_misprint_with_a_formula_or_a_short_run_is_refuted() {
    for item in [
        "azuma",
        "bias-gradient",
        "direction-norm",
        "effective-channel",
        "estimate-norm",
        "ha-implies-h3",
        "query-distance",
        "tables",
        "tangent-gradient",
    ] {
        let report = Claim::bundled(&format!("printed-{item}")).unwrap().check(0).unwrap();
        assert_eq!(report.verdict, Verdict::Refuted, "{report}");
    }
}

#[test]
fn no_kind_is_left_out() {
    let kind = |&(id, index, _): &(&str, usize, _)| {
        let mut claim: serde_yaml::Value = serde_yaml::from_str(&project_file(&format!("verify/{id}.yaml"))).unwrap();
        claim.apply_merge().unwrap();
        claim["checks"][index]["kind"].as_str().unwrap().to_owned()
    };
    let schema: Value = serde_json::from_str(&project_file("schema/claim.json")).unwrap();
    let check = schema.pointer(&schema["properties"]["checks"]["items"]["$ref"].as_str().unwrap()[1..]).unwrap();
    let variants = check["oneOf"].as_array().unwrap();
    let all = variants.iter().map(|variant| variant["properties"]["kind"]["const"].as_str().unwrap().to_owned());
    assert_eq!(SMALL.iter().map(kind).collect::<BTreeSet<_>>(), all.collect());
}
