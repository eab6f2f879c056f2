use crate::sandbox::{Sandbox, json};

/// The example of docs/verification.md, on shorter horizons.
const CLAIM: &str = "
statement: MXL0+ converges like 1/√T on my network.
channel: {model: inline, users: [[[1, 0.2j], [0.3, 0.1]]]}
checks:
  - kind: slopes
    series:
      - algorithm: {kind: mxl0+, step: {scale: 0.4, horizon_decay: 0.5}, radius: {scale: 0.7, horizon_decay: 0.5}}
        horizons: [1000, 10000, 100000]
        runs: 16
        exponent: -0.5
";

fn verdict(sandbox: &Sandbox, code: i32, more: &str) -> String {
    let claims = json(&sandbox.expect(code, &format!("verify m.yaml --json{more}")).stdout);
    claims["claims"][0]["verdict"].as_str().unwrap().to_owned()
}

#[test]
fn a_users_own_claim_can_hold_be_refuted_or_stay_open() {
    let sandbox = Sandbox::with(CLAIM);
    assert_eq!(verdict(&sandbox, 0, ""), "holds");
    assert!(
        sandbox.read("results/verify/m.svg").contains("Horizon T")
            && sandbox.read("results/verify/report.html").contains("my network")
    );
    let false_claim = " --set checks.0.series.0.exponent=-1";
    assert_eq!(verdict(&sandbox, 1, false_claim), "refuted");
    assert_eq!(verdict(&sandbox, 0, &format!("{false_claim} --set expected=refuted")), "refuted");
    assert_eq!(verdict(&sandbox, 1, " --set checks.0.series.0.runs=2"), "inconclusive");
}

#[test]
fn a_test_so_lax_that_its_control_passes_shows_nothing() {
    assert_eq!(verdict(&Sandbox::with(CLAIM), 1, " --set checks.0.tolerance=1"), "inconclusive");
}

#[test]
fn findings_depend_on_the_seed_and_not_on_the_threads() {
    let sandbox = Sandbox::new();
    let findings = |more: &str| {
        json(&sandbox.ok(&format!("verify bounded-norm --json {more}")).stdout)["claims"][0]["findings"].clone()
    };
    assert_eq!(findings("--jobs 1"), findings("--jobs 2"));
    assert_ne!(findings("--seed 1"), findings("--seed 2"));
}

#[test]
fn every_bundled_claim_reads_in_both_tiers() {
    let sandbox = Sandbox::new();
    sandbox.ok("verify --list").says("slopes").says("printed-theorem-2");
    let listed = json(&sandbox.ok("verify --list --full --json").stdout);
    for claim in listed["claims"].as_array().unwrap() {
        assert_eq!(
            claim["expected"],
            if claim["id"].as_str().unwrap().starts_with("printed-") { "refuted" } else { "holds" }
        );
    }
}

#[test]
fn a_theorem_is_not_tested_outside_its_hypotheses() {
    let sandbox = Sandbox::new();
    sandbox.expect(2, "verify azuma --set checks.mxl0.algorithm.step.horizon_decay=0.5").says("Theorem 2 needs");
    sandbox.expect(2, "verify last-iterate --set checks.0.algorithm.step.decay=0.6").says("do not meet");
    sandbox.expect(2, "verify bias --set checks.0.radi=[0.1]").says("the nearest is `radii`");
}
