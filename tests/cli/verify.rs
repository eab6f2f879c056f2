use crate::sandbox::{Sandbox, json, project};

/// The examples of docs/claims.md: a claim of each of the kinds `regret` and `slopes`.
fn documented(kind: &str) -> String {
    let page = std::fs::read_to_string(project("docs/claims.md")).unwrap();
    let mut blocks = page.split("```yaml").map(|block| block.split("```").next().unwrap());
    blocks.find(|block| block.contains(&format!("- kind: {kind}"))).unwrap().to_owned()
}

fn verdict(sandbox: &Sandbox, code: i32, more: &str) -> String {
    let claims = json(&sandbox.expect(code, &format!("verify m.yaml --json{more}")).stdout);
    claims["claims"][0]["verdict"].as_str().unwrap().to_owned()
}

#[test]
fn a_users_own_claim_can_hold_be_refuted_or_stay_open() {
    let sandbox = Sandbox::with(&documented("slopes"));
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
fn a_claim_of_regret_fails_for_impostors_and_on_a_grids_edge() {
    let sandbox = Sandbox::with(&documented("regret").replace("[300, 3000, 30000]", "[300, 1000, 10000]"));
    assert_eq!(verdict(&sandbox, 0, ""), "holds");
    assert_eq!(sandbox.read("results/verify/verdicts.json").matches(r#""required":"refuted""#).count(), 3);
    for impostor in ["mxl0", "mxl"] {
        let reply =
            sandbox.expect(1, &format!("verify m.yaml --json --set checks.0.series.0.algorithm.kind={impostor}"));
        assert_eq!(json(&reply.stdout)["claims"][0]["findings"][0]["verdict"], "refuted");
    }
    let narrow = "verify m.yaml --set checks.0.grid.radius.from=0.1 --set checks.0.grid.radius.count=4";
    sandbox.expect(1, narrow).says("m: inconclusive").says("extend grid.radius.from");
}

#[test]
fn a_bad_grid_or_impostor_is_refused() {
    let sandbox = Sandbox::with(&documented("regret"));
    for (assignment, message) in [
        ("grid.step.to=1e-4", "must be below `to`"),
        ("grid.step.count=1000", "limit of 10000 settings"),
        ("grid.radius.from=0.8", "breaks (H0)"),
        ("grid.radius=", "radius"),
        ("series.0.algorithm.nois=1", "the nearest is `noise`"),
        ("series.0.algorithm.kind=mxl1", "unknown value `mxl1`"),
        ("horizons=[100,10]", "must rise"),
        ("of=total", "allowed: average, last, transmitted, mean"),
        ("series.0.algorithm.step=0.1", "the grid sets it"),
    ] {
        sandbox.expect(2, &format!("verify m.yaml --set checks.0.{assignment}")).says(message);
    }
    sandbox.expect(2, "verify noisy-gradients --set checks.0.horizons=[3,9] --set checks.0.series.0.impostors.other_estimator=holds").says("cannot take the place");
}

#[test]
fn tails_near_the_mean_show_nothing_since_the_control_passes_too() {
    let small = "verify tails --set checks.*.runs=2000 --set checks.*.frames=4 --set checks.*.levels=[1,1.5]";
    Sandbox::new().expect(1, small).says("tails: inconclusive");
}

#[test]
fn a_test_so_lax_that_its_control_passes_shows_nothing() {
    assert_eq!(verdict(&Sandbox::with(&documented("slopes")), 1, " --set checks.0.tolerance=1"), "inconclusive");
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
    sandbox.expect(2, "verify asynchrony --set checks.users.algorithm.step.scale=1").says("Theorems 4 and 5 need");
    for observation in ["noise=0.1", "feedback=individual"] {
        sandbox
            .expect(2, &format!("verify tails --set checks.0.algorithm.{observation}"))
            .says("the sum rate, observed without noise");
    }
    sandbox.expect(2, "verify bias --set checks.0.radi=[0.1]").says("the nearest is `radii`");
}
