use std::ops::ControlFlow;
use std::sync::Mutex;

use mxl::{Claim, CustomLearner, Error, Event, Experiment, Learner, Measure, Setup, Verdict};

use crate::learners::{borrowed, faulty};

const MEASURES: [Measure; 4] = [Measure::Average, Measure::Last, Measure::Transmitted, Measure::Mean];

fn experiment(algorithms: &str) -> Experiment {
    let head =
        "seed: 3\nframes: 300\nnetwork: {users: 3, rx_antennas: 3, tx_antennas: [2, 3]}\nchannel: {model: rayleigh}";
    Experiment::from_yaml(&format!("{head}\nalgorithms: [{algorithms}]")).unwrap().learner(borrowed()).learner(faulty())
}

#[test]
fn a_built_in_method_behind_the_trait_gets_the_built_in_numbers() {
    for observation in ["noise: 0", "noise: 0.1", "noise: 0.1, feedback: individual"] {
        let keys = "step: 1.0e-3, radius: 0.2";
        let custom =
            format!("{{kind: custom, name: borrowed, options: {{{keys}, callback: false, seed: 3}}, {observation}}}");
        let results = experiment(&format!("{custom}, {{kind: mxl0, {keys}, {observation}}}")).run().unwrap();
        let [custom, built_in] = results.runs() else { panic!("two runs") };
        assert_eq!((custom.algorithm(), custom.kind()), ("borrowed", "custom"));
        for (own, other) in custom.trace().iter().zip(built_in.trace()) {
            assert_eq!((own.frame, own.feedback), (other.frame, other.feedback));
            for measure in MEASURES {
                assert!((own.rate(measure).unwrap() - other.rate(measure).unwrap()).abs() < 1e-12);
            }
        }
    }
}

#[test]
fn options_are_swept_and_drawn_and_seeds_are_named() {
    let folder = tempfile::tempdir().unwrap();
    let swept = experiment("{kind: iwf}, {kind: custom, name: borrowed, sweep: {options.step: [1.0e-3, 2.0e-3]}}");
    let swept = swept.set("runs", 3).unwrap().set("figures", "[{name: by-step, x: options.step, of: mean}]").unwrap();
    let swept = swept.set("channel.redraw", false).unwrap().out(folder.path()).run().unwrap();
    let alone =
        experiment("{kind: custom, name: borrowed, label: other, options: {step: 2.0e-3}}").threads(1).run().unwrap();
    assert_eq!(swept.runs()[6].point("options.step"), Some(2e-3));
    assert_eq!(swept.runs()[6].trace(), alone.runs()[0].trace());
    assert_ne!(swept.runs()[6].trace(), swept.runs()[7].trace(), "on one channel, runs differ by their seeds");
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    assert_eq!(read("by-step.csv").matches("borrowed,0.00").count(), 2);
    assert!(read("report.html").contains("borrowed (options.step=0.002)") && read("table.csv").contains("borrowed"));

    let report =
        std::process::Command::new(env!("CARGO_BIN_EXE_mxl")).arg("report").arg(folder.path()).output().unwrap();
    assert!(report.status.success(), "the program draws these results without the learner");
}

#[test]
fn a_fault_fails_its_own_run_and_names_the_learner_the_user_and_the_frame() {
    let faults = [
        ("nan", "`ask`: the matrix of user 1 is not finite"),
        ("asymmetric", "user 1 is not Hermitian"),
        ("imaginary", "user 1 is not Hermitian"),
        ("strong", "user 1 has the trace 1.00000"),
        ("indefinite", "user 1 has the eigenvalue -1.00e-6"),
        ("shape", "user 1 is 3 × 2; it must be 3 × 3"),
        ("count", "1 matrices for 3 users"),
        ("panic", "it panicked: out of ideas"),
        ("error", "`tell`: no thanks"),
        ("boast", "`iterate`: the matrix of user 0 has the trace 4.5"),
    ];
    let names = faults.map(|(name, _)| format!("'{name}'")).join(", ");
    let results = experiment(&format!("{{kind: custom, name: faulty, sweep: {{options.fault: [{names}, none]}}}}"))
        .run()
        .unwrap();
    for (run, (_, message)) in results.runs().iter().zip(faults) {
        let error = run.error().unwrap();
        assert!(error.starts_with("learner `faulty`, frame 7") && error.contains(message), "{error}");
        assert_eq!(run.rate(Measure::Last), None);
    }
    assert_eq!(results.warnings().iter().filter(|warning| warning.contains("failed")).count(), faults.len());
    let sound = &results.runs()[faults.len()];
    assert!((sound.rate(Measure::Last).unwrap() - sound.rate(Measure::Mean).unwrap()).abs() < 1e-12);
    assert!(sound.warning().unwrap().contains("below the uniform rate"));

    let deaf = experiment("{kind: custom, name: faulty, feedback: individual}").run().unwrap();
    assert!(deaf.runs()[0].error().unwrap().contains("implements `tell_each`"));
}

#[test]
fn a_panic_after_the_last_frame_loses_nothing() {
    let results = experiment("{kind: custom, name: faulty, options: {fault: clinging}}").run().unwrap();
    assert!(results.runs()[0].rate(Measure::Mean).is_some());
}

#[test]
fn a_learner_knows_its_horizon_and_the_report_its_version() {
    let folder = tempfile::tempdir().unwrap();
    let aware = CustomLearner::new("aware", |setup: &Setup| {
        assert_eq!(setup.frames(), 70);
        Ok(Learner::builder(setup.antennas()).seed(0).auto()?)
    });
    let experiment = experiment("{kind: custom, name: aware, frames: 70}").learner(aware.fingerprint("abc"));
    assert_eq!(experiment.out(folder.path()).run().unwrap().runs()[0].error(), None);
    let report = std::fs::read_to_string(folder.path().join("report.html")).unwrap();
    // That would be the SHA-256 of "abc", with nothing of the program's code.
    assert!(!report.contains("digest ba7816bf"));
    assert!(report.contains("its fingerprint has the digest") && report.contains("Experiment::open"));
}

#[test]
fn a_wrong_name_or_option_is_refused_before_any_work() {
    for (keys, message) in [
        ("name: borowed", "the nearest is `borrowed`"),
        ("name: borrowed, options: {stpe: 1}", "unknown key `stpe`; the nearest is `step`"),
        ("name: borrowed, options: {step: big}", "options.step: invalid type"),
        ("name: borrowed, sweep: {options.radius: [0.1, 5]}", "with options.radius=5"),
        ("name: faulty, options: {fault: stillborn}", "it panicked: cannot be built"),
    ] {
        let refusal =
            experiment(&format!("{{kind: custom, {keys}}}")).run_with(|_| panic!("work has begun")).unwrap_err();
        assert!(matches!(&refusal, Error::Input(text) if text.contains(message)), "{refusal}");
    }
    assert!(experiment("{kind: custom, name: borrowed, options: {seed: 1e3}}").run().is_ok());
}

#[test]
fn runs_are_stored_only_under_a_fingerprint() {
    let folder = tempfile::tempdir().unwrap();
    let tally = |learner: CustomLearner| {
        let notes = Mutex::new(String::new());
        let both = experiment("{kind: iwf}, {kind: custom, name: borrowed}").learner(learner).out(folder.path());
        let keep = |event: Event| {
            if let Event::Note(note) = event {
                note.clone_into(&mut notes.lock().unwrap());
            }
            ControlFlow::Continue(())
        };
        both.run_with(keep).unwrap();
        notes.into_inner().unwrap()
    };
    assert!(tally(borrowed()).contains("0 runs stored"));
    assert!(tally(borrowed()).ends_with("1 runs stored, 1 to compute (1 of a learner without a fingerprint)"));
    assert!(tally(borrowed().fingerprint("a")).contains("1 to compute"));
    assert!(tally(borrowed().fingerprint("a")).contains("2 runs stored, 0 to compute"));
    assert!(tally(borrowed().fingerprint("b")).contains("1 to compute (1 changed)"));
}

fn claim(check: &str) -> Claim {
    let users = "[[[0.6, 0.12j], [0.18, 0.06]], [[0.06, -0.18], [0.12j, 0.54]]]";
    let check = check.replace("MINE", "kind: custom, name: borrowed");
    let text = format!("channel: {{model: inline, users: {users}}}\nchecks: [{{{check}}}]");
    Claim::from_yaml(&text).unwrap().learner(borrowed()).learner(faulty())
}

#[test]
fn every_claim_about_transmissions_and_iterates_takes_a_custom_learner() {
    let many = "network: {users: 4, rx_antennas: 8, tx_antennas: 2}, channel: {model: kronecker, snr_db: -15, tx_correlation: 0.9}";
    for check in [
        "kind: slopes, series: [{algorithm: {MINE}, horizons: [1000, 10000], runs: 16, exponent: -1, or_faster: true, of: average}]",
        "kind: regret, series: [{algorithm: {MINE}, exponent: -0.5}], horizons: [200, 4000], tolerance: 0.25, runs: 32, tuning_runs: 9,
         grid: {options.step: {from: 0.004, to: 4.096, count: 6, log: true},
                options.radius: {from: 0.0005, to: 0.512, count: 6, log: true}}",
        "kind: advantage, algorithm: {MINE}, frames: 2000, rivals: [{kind: mxl0, step: 0.01, radius: 0.2}], rival_frames: 2000, runs: 16, ratio: 0.5",
        "kind: feasible-runs, algorithm: {MINE}, frames: 200, runs: 2, miss: 1.0e-6",
        "kind: last-iterate, algorithm: {MINE}, control: {MINE, options: {step: 1.0e-5}}, frames: 3000, runs: 16, gap: 0.1, distance: 0.3",
        "kind: game, algorithm: {MINE, feedback: individual}, deviations: 9, frames: 2000, runs: 16, gap: 0.05",
        &format!("kind: receive-antennas, {many}, algorithm: {{MINE}}, antennas: [2, 8], frames: 2000, runs: 128, tolerance: 0.3"),
        &format!(
            "kind: growth, {many}, algorithm: {{MINE, options: {{radius: 0.1}}}}, over: users, sizes: [2, 4], lipschitz: 0.4, frames: 500, of: mean,
             grid: {{options.step: {{from: 0.01, to: 2621.44, count: 10, log: true}}}}, tuning_runs: 27, runs: 64, exponent: [0, 2], impostors: {{ignores_feedback: holds}}"
        ),
    ] {
        let report = claim(check).check(0).unwrap();
        assert_eq!(report.verdict, Verdict::Holds, "{check}\n{report}");
    }
}

#[test]
fn a_claim_about_a_learner_that_breaks_or_does_not_learn_does_not_hold() {
    let slopes = |fault: &str| {
        let algorithm = format!("{{kind: custom, name: faulty, options: {{fault: {fault}}}}}");
        claim(&format!(
            "kind: slopes, series: [{{algorithm: {algorithm}, horizons: [10, 100], runs: 4, exponent: -0.5}}]"
        ))
        .check(0)
        .unwrap()
    };
    assert_eq!(slopes("none").verdict, Verdict::Refuted);
    assert_eq!(slopes("strong").verdict, Verdict::Inconclusive);
    assert!(slopes("strong").to_string().contains("learner `faulty`, frame 7"));
    assert!(slopes("strong").to_string().contains(r#""fault":"strong"}"#));
    let refusal = claim("kind: descent, algorithm: {MINE}, frames: 9, runs: 2").check(0).unwrap_err();
    assert!(refusal.to_string().contains("is for mxl0 and mxl0+"));
}

#[test]
fn a_grid_that_leaves_a_custom_learner_untuned_is_refused() {
    let check =
        "kind: regret, series: [{algorithm: {MINE}, exponent: -0.5}], horizons: [30, 300], runs: 4, tuning_runs: 3,
                 grid: {step: {from: 0.01, to: 1, count: 3, log: true}}";
    assert!(claim(check).check(0).unwrap_err().to_string().contains("options.step"));
}

#[test]
fn a_control_that_misses_its_verdict_is_marked() {
    let check = "kind: advantage, algorithm: {MINE}, frames: 500, rival_frames: 500, runs: 16, ratio: 1.5,
                 rivals: [{kind: mxl0, step: 1.0e-4, radius: 0.2}]";
    let report = claim(check).check(0).unwrap().to_string();
    assert!(report.contains("holds (required: refuted)"), "{report}");
}

/// Always sends the uniform profile of one antenna, and keeps what it hears.
struct Listener(std::sync::Arc<std::sync::Mutex<Vec<f64>>>);

impl mxl::ScalarLearner for Listener {
    fn ask(&mut self) -> Result<Vec<mxl::Matrix>, mxl::Failure> {
        Ok(vec![mxl::Matrix::identity(1, 1)])
    }

    fn tell(&mut self, rate: f64) -> Result<(), mxl::Failure> {
        self.0.lock().unwrap().push(rate);
        Ok(())
    }
}

#[test]
fn a_learner_hears_the_mean_rate_of_each_frame_rounded_after_the_noise() {
    let channel = "network: {users: 1, rx_antennas: 2, tx_antennas: 1}\nchannel: {model: cost2100, speed_kmh: 30, subcarriers: 3}";
    let heard = |keys: &str| {
        let heard = std::sync::Arc::new(std::sync::Mutex::new(Vec::new()));
        let shared = heard.clone();
        let manifest =
            format!("{channel}\nseed: 4\nframes: 30\nalgorithms: [{{kind: custom, name: listener, {keys}}}]");
        let listener = mxl::CustomLearner::new("listener", move |_| Ok(Listener(shared.clone())));
        mxl::Experiment::from_yaml(&manifest).unwrap().learner(listener).run().unwrap();
        heard.lock().unwrap().clone()
    };
    let frames = mxl::Channel::from_yaml(channel).unwrap().frames(4, 0, Some(30)).unwrap();
    assert_eq!(heard("").len(), 30);
    for (band, rate) in frames.iter().zip(heard("")) {
        let expected = band.iter().map(|gains| gains[0].norm_squared().ln_1p()).sum::<f64>() / 3.0;
        assert!((rate - expected).abs() < 1e-9);
    }
    let rounded: Vec<f64> = heard("noise: 0.1").iter().map(|rate| (rate / 0.25).round() * 0.25).collect();
    assert_eq!(heard("noise: 0.1, resolution: 0.25"), rounded);
}

#[test]
fn the_documented_claim_tells_the_two_orders_apart() {
    let page = include_str!("../../docs/own-learner.md");
    let text = page.split("# Save as rate.yaml").nth(1).unwrap().split("```").next().unwrap();
    let verdict = |subtracts_previous: bool, seed: u64| {
        let mine = CustomLearner::new("mine", move |setup: &Setup| {
            let [step, radius]: [f64; 2] = [setup.option("step")?.unwrap(), setup.option("radius")?.unwrap()];
            let builder = Learner::builder(setup.antennas()).seed(setup.seed());
            Ok(if subtracts_previous { builder.mxl0_plus(step, radius)? } else { builder.mxl0(step, radius)? })
        });
        Claim::from_yaml(text).unwrap().learner(mine).check(seed).unwrap().findings[0].verdict
    };
    for seed in 0..2 {
        assert_eq!([verdict(true, seed), verdict(false, seed)], [Verdict::Holds, Verdict::Refuted], "{seed}");
    }
}
