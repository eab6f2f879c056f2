use crate::sandbox::{SMALL, Sandbox, json};

/// The examples of docs/claims.md: a claim of each of the kinds `regret` and `slopes`.
fn documented(kind: &str) -> String {
    let page = crate::sandbox::project_text("docs/claims.md");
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
        sandbox.read("results/verify-m/m.svg").contains("Horizon T")
            && sandbox.read("results/verify-m/report.html").contains("my network")
    );
    let false_claim = " --set checks.0.series.0.exponent=-1";
    assert_eq!(verdict(&sandbox, 1, false_claim), "refuted");
    assert_eq!(verdict(&sandbox, 0, &format!("{false_claim} --set expected=refuted")), "refuted");
    assert_eq!(verdict(&sandbox, 1, " --set checks.0.series.0.runs=2"), "inconclusive");
}

#[test]
fn a_claim_of_regret_fails_for_impostors_and_on_a_grids_edge() {
    let sandbox = Sandbox::with(
        &documented("regret").replace("[300, 3000, 30000]", "[300, 1000, 10000]").replace("runs: 64", "runs: 256"),
    );
    assert_eq!(verdict(&sandbox, 0, ""), "holds");
    assert_eq!(sandbox.read("results/verify-m/verdicts.json").matches(r#""required":"refuted""#).count(), 3);
    for impostor in ["mxl0", "mxl"] {
        let reply =
            sandbox.expect(1, &format!("verify m.yaml --json --set checks.0.series.0.algorithm.kind={impostor}"));
        assert_eq!(json(&reply.stdout)["claims"][0]["findings"][0]["verdict"], "refuted");
    }
    let narrow = "verify m.yaml --set checks.0.grid.radius.from=0.1 --set checks.0.grid.radius.count=4";
    sandbox.expect(1, narrow).says("m: inconclusive").says("extend grid.radius.from");
}

#[test]
fn a_method_that_was_tuned_as_an_impostor_keeps_its_own_name() {
    let both = "series:\n      - {algorithm: {kind: mxl0}, exponent: -0.25}";
    let claim = documented("regret").replace("[300, 3000, 30000]", "[30, 100, 300]").replace("series:", both);
    let sandbox = Sandbox::with(&claim);
    sandbox.call(&["verify", "m.yaml"]);
    let figure = sandbox.read("results/verify-m/m.svg");
    assert_eq!(figure.matches("mxl0, slope").count(), 1);
    assert_eq!(figure.matches("mxl0+, slope").count(), 1);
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
        // So short a check may be inconclusive, which does not matter here.
        let small = "--set checks.0.frames=500 --set checks.1.decades=3 --set checks.2.skip=true";
        let command = format!("verify bounded-norm --json {small} {more}");
        let reply = sandbox.call(&command.split(' ').collect::<Vec<_>>());
        json(&reply.stdout)["claims"][0]["findings"].clone()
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
    sandbox.expect(2, "verify bias --set checks.0.radi=[0.1]").says("the nearest is `radii`");
}

/// The command for one check of a bundled claim, with keys of that check set.
fn one_check(claim: &str, index: usize, assignments: &[&str]) -> String {
    let own = ["skip=false"].iter().chain(assignments).map(|assignment| format!(" --set checks.{index}.{assignment}"));
    format!("verify {claim} --set checks.*.skip=true{}", own.collect::<String>())
}

#[test]
fn no_theorem_is_tested_on_other_feedback_than_the_exact_sum_rate() {
    let sandbox = Sandbox::new();
    let checks = [
        ("asynchrony", 0),
        ("asynchrony", 3),
        ("azuma", 0),
        ("bounded-norm", 1),
        ("corollaries", 0),
        ("expected-gap", 1),
        ("freedman", 0),
        ("last-iterate", 0),
        ("last-iterate", 1),
        ("tails", 0),
    ];
    for (claim, index) in checks {
        for key in ["algorithm.noise=0.1", "algorithm.resolution=0.1", "algorithm.feedback=individual"] {
            sandbox.expect(2, &one_check(claim, index, &[key])).says("the sum rate, observed without noise");
        }
    }
    let tuned_noise = ["grid.noise.from=0.1", "grid.noise.to=1", "grid.noise.count=3", "grid.noise.log=true"];
    sandbox.expect(2, &one_check("asynchrony", 1, &tuned_noise)).says("the sum rate, observed without noise");
}

#[test]
fn a_dry_run_says_that_the_theorems_leave_noise_out() {
    let sandbox = Sandbox::with(SMALL);
    let remark = "assume the exact sum rate";
    sandbox.ok("run m.yaml --dry-run --set algorithms.1.noise=0.1").says(remark);
    assert!(!sandbox.ok("run m.yaml --dry-run").stdout.contains(remark));
}

#[test]
fn estimates_that_shrink_near_a_full_rank_optimum_do_not_refute_their_bound() {
    let check = one_check("bounded-norm", 1, &["algorithm.step.scale=0.03"]);
    let reply = Sandbox::new().ok(&format!("{check} --json --set channel.users=[[[2,0],[0,1.2]]]"));
    let slope = json(&reply.stdout)["claims"][0]["findings"][0]["measured"].as_f64().unwrap();
    assert!(slope < -0.1, "{slope}");
}

/// The network of docs/claims.md, whose users have three antennas.
const THREE_ANTENNAS: &str =
    "channel.users=[[[0.7+0.3j,0.2-0.5j,-0.4j],[0.1,0.9j,0.5-0.2j]],[[-0.3+0.6j,0.8,0.2j],[0.4-0.4j,-0.1j,0.6+0.3j]]]";

#[test]
fn a_refused_radius_is_named_with_r() {
    let sandbox = Sandbox::new();
    for (claim, index, assignments, radius) in [
        ("azuma", 0, &[][..], "the radius's scale is 0.7,"),
        ("azuma", 1, &[], "the radius's scale is 0.7,"),
        ("bounded-norm", 0, &["radii=[0.1,0.45]"], "radii[1] is 0.45,"),
        ("bounded-norm", 1, &[], "radius is 0.5 "),
        ("expected-gap", 2, &[], "the radius's scale is 0.7,"),
        ("last-iterate", 1, &[], "radius is 0.7 "),
    ] {
        let command = format!("{} --set {THREE_ANTENNAS}", one_check(claim, index, assignments));
        sandbox.expect(2, &command).says(radius).says("below r = ").says("0.408248");
    }
    sandbox.expect(2, "verify bias --set checks.0.radii=[0.5,0.1]").says("radii[0] is 0.5,").says("r = 0.408248");
}

#[test]
fn a_claim_holds_on_three_antennas_with_the_limits_that_its_refusal_gives() {
    let sandbox = Sandbox::new();
    let command =
        |claim: &str, assignments: &[&str]| format!("{} --set {THREE_ANTENNAS}", one_check(claim, 1, assignments));
    let radius = "algorithm.radius.scale=0.35";
    sandbox
        .expect(2, &command("bounded-norm", &[radius]))
        .says("is 0.400, and on this network it must be below 0.0499");
    sandbox
        .expect(2, &command("last-iterate", &[radius]))
        .says("is 0.800, and on this network it must be below 0.0366");
    sandbox.ok(&command("bounded-norm", &[radius, "algorithm.step.scale=0.0056"]));
}

#[test]
fn a_claim_says_when_it_uses_only_the_first_draw() {
    let sandbox = Sandbox::new();
    let caveat = "Only the first draw of the channel is used in `mxl0+`.";
    let on_one_draw = one_check("mirror-map", 2, &["frames=200"]);
    sandbox.ok(&on_one_draw).says(caveat);
    for file in ["report.html", "verdicts.json"] {
        assert!(sandbox.read(&format!("results/verify-mirror-map/{file}")).contains(caveat));
    }
    let without_network = one_check("mirror-map", 0, &["antennas=[2]"]);
    let on_many_draws = one_check("iwf0", 0, &["runs=4"]);
    let on_a_given_network = one_check("bounded-norm", 1, &[]);
    for command in [without_network, on_many_draws, on_a_given_network] {
        assert!(!sandbox.ok(&command).stdout.contains("first draw"), "{command}");
    }
}

#[test]
fn tails_says_that_it_is_no_theorem_and_passes_a_learner_that_never_moves() {
    let still = ["algorithm.step.scale=1e-9", "frames=4", "runs=40000", "levels=[4]"];
    Sandbox::new().ok(&one_check("tails", 1, &still)).says("this bound is no theorem");
}

/// On the first network `tails` is refuted. The second is strong, and has a user with one antenna.
#[test]
fn freedmans_inequality_holds_on_other_networks_with_little_room() {
    let sandbox = Sandbox::new();
    for users in [
        "[[[0.6,0],[0,0.58],[0,0],[0,0]],[[0,0],[0,0],[0.6,0],[0,0.58]]]",
        "[[[6,1j,2],[2,1,-3j]],[[1,-2],[1j,5]],[[3],[1j]]]",
    ] {
        let check = one_check("freedman", 1, &["runs=300", "algorithm.step=1e-3", "algorithm.radius=0.01"]);
        let reply = sandbox.ok(&format!("{check} --json --set channel.users={users}"));
        let deviation = json(&reply.stdout)["claims"][0]["findings"][1]["measured"].as_f64().unwrap();
        assert!(deviation > 0.2, "{deviation}");
    }
}
