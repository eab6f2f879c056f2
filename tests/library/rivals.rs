//! The power limit for each antenna, the stronger rivals, and Charnes and Cooper's variables.

use mxl::{Channel, Claim, Ensemble, Experiment, Learner, Measure, Network, PowerLimit, Run, Verdict};

use crate::learners::borrowed;

const NETWORK: &str = "network: {users: 3, rx_antennas: 3, tx_antennas: 2}";
const STILL: &str = "channel: {model: rayleigh, snr_db: 5}";
const LIMITED: &str = "power_limit: per-antenna";
const EFFICIENCY: &str = "objective: {kind: energy-efficiency, circuit_power: 0.5}";

fn runs(lines: &[&str], algorithms: &str) -> Vec<Run> {
    let manifest = format!("{}\nsave: [covariances]\nalgorithms: [{algorithms}]", lines.join("\n"));
    let runs = Experiment::from_yaml(&manifest).unwrap().learner(borrowed()).run().unwrap().runs().to_vec();
    runs.iter().for_each(|run| assert_eq!(run.error(), None, "{manifest}"));
    runs
}

fn rate(run: &Run) -> f64 {
    run.rate(Measure::Mean).unwrap()
}

#[test]
fn each_method_reaches_the_optimum_of_the_smaller_set_and_no_further() {
    let learners = "{kind: mxl0-auto}, {kind: mxl0-robust}, {kind: mxl, step: 0.5}";
    let water_filling = "{kind: iwf, frames: 100}, {kind: swf, frames: 50, kernel: textbook}";
    let band = "channel: {model: cost2100, subcarriers: 2, tx_power_dbm: 15}\nsubbands: 2";
    let cells =
        "network: {cells: 2, users: 4, rx_antennas: 2, tx_antennas: 2}\nchannel: {model: rayleigh, cross_db: -15}";
    for (problem, algorithms) in [
        (vec![NETWORK, STILL], format!("{learners}, {water_filling}, {{kind: perfect-csi}}, {{kind: iwmmse}}")),
        (vec![NETWORK, STILL, "objective: {kind: weighted-rate, weights: [1, 2]}"], learners.to_owned()),
        (vec![NETWORK, STILL, EFFICIENCY], "{kind: mxl0-auto}, {kind: mxl, step: 0.5}".to_owned()),
        (vec![NETWORK, band], format!("{{kind: mxl0-auto}}, {water_filling}")),
        (vec![cells], format!("{learners}, {water_filling}")),
    ] {
        for run in runs(&[&problem[..], &[LIMITED, "frames: 3000"]].concat(), &algorithms) {
            let gap = run.relative_gap(Measure::Last).unwrap();
            assert!((-1e-7..0.02).contains(&gap), "{} on {problem:?}: {gap}", run.algorithm());
            for own in run.covariances() {
                let power = |antenna: usize| {
                    (antenna..own.ncols()).step_by(2).map(|column| own[(antenna, column)].re).sum::<f64>()
                };
                assert!((0..2).all(|antenna| power(antenna) <= own.ncols() as f64 / 4.0 + 1e-12), "{own}");
            }
        }
    }
}

#[test]
fn every_transmission_keeps_the_limit_and_a_larger_one_is_caught() {
    let kinds = [
        "mxl0-auto",
        "mxl0+, step: 0.05, radius: 0.1",
        "custom, name: borrowed",
        "codebook",
        "swf",
        "iwmmse",
        "perfect-csi",
    ];
    let checks = kinds.map(|kind| {
        format!("{{kind: feasible-runs, algorithm: {{kind: {kind}}}, frames: 200, runs: 2, miss: 1.0e-6}}")
    });
    let claim =
        format!("{NETWORK}\nchannel: {{model: rayleigh, doppler: 0.02}}\n{LIMITED}\nchecks: [{}]", checks.join(", "));
    let report = Claim::from_yaml(&claim).unwrap().learner(borrowed()).check(0).unwrap();
    assert_eq!(report.verdict, Verdict::Holds, "{report}");
    // The excess is that of one antenna, or of the trace.
    assert!(report.controls.iter().all(|control| control.measured > 4e-7), "{report}");
}

#[test]
fn cooperating_cells_never_lose_rate_within_the_limit() {
    let cells = "network: {cells: 3, users: 5, rx_antennas: 2, tx_antennas: [2, 3]}";
    let channel = "channel: {model: rayleigh, snr_db: 10, cross_db: 0}";
    let both = runs(&[cells, channel, LIMITED, "frames: 300"], "{kind: iwmmse}, {kind: iwf}");
    let rates: Vec<f64> = both[0].trace().iter().map(|at| at.rate(Measure::Last).unwrap()).collect();
    assert!(rates.is_sorted_by(|before, after| before - 1e-12 <= *after), "{rates:?}");
    assert!(rate(&both[0]) > rate(&both[1]));
    for own in both[0].covariances() {
        assert!(own.diagonal().iter().all(|power| power.re <= 1.0 / own.nrows() as f64 + 1e-12), "{own}");
    }
}

#[test]
fn a_rule_that_cannot_keep_the_limit_is_refused() {
    for kind in ["iwf0", "codebook, power_scaling: full", "mxl0+, tuning: printed"] {
        let manifest = format!("{NETWORK}\n{STILL}\n{LIMITED}\nalgorithms: [{{kind: {kind}}}]");
        let refusal = Experiment::from_yaml(&manifest).unwrap().run().unwrap_err().to_string();
        assert!(refusal.contains("does not work with `power_limit: per-antenna`"), "{refusal}");
    }
    assert!(Learner::builder(&[2]).power_limit(PowerLimit::PerAntenna).iwf0().is_err());
}

#[test]
fn the_certificate_bounds_the_gap_and_refuses_a_point_beyond_the_limit() {
    let total = Channel::from_yaml(&format!("{NETWORK}\n{STILL}")).unwrap().networks(0, 1).unwrap().remove(0);
    let limited = total.with_power_limit(PowerLimit::PerAntenna);
    let best = limited.optimum().unwrap();
    assert!(best.certificate < 1e-8 && best.rate < total.optimum().unwrap().rate - 1e-3);
    for share in [0.0, 0.5, 0.99] {
        let mixed = |(own, uniform): (&mxl::Matrix, mxl::Matrix)| own.scale(share) + uniform.scale(1.0 - share);
        let point: Vec<_> = best.covariances.iter().zip(limited.uniform()).map(mixed).collect();
        assert!(limited.certificate(&point).unwrap() >= best.rate - limited.sum_rate(&point).unwrap());
    }
    assert!(limited.certificate(&total.optimum().unwrap().covariances).is_err());
}

#[test]
fn perfect_csi_has_the_optimum_of_each_frame() {
    type Pose = fn(Ensemble) -> Ensemble;
    let problems: [(&str, usize, Pose); 5] = [
        ("", 1, |frame| frame),
        ("", 2, |frame| frame),
        (LIMITED, 1, |frame| frame.with_power_limit(PowerLimit::PerAntenna)),
        ("objective: {kind: weighted-rate, weights: [1, 3]}", 1, |frame| frame.with_weights(&[1.0, 3.0]).unwrap()),
        (EFFICIENCY, 1, |frame| frame.with_circuit_power(&[0.5]).unwrap()),
    ];
    for (keys, subcarriers, pose) in problems {
        let channel = format!(
            "{NETWORK}\nchannel: {{model: cost2100, tx_power_dbm: 30, speed_kmh: 5, subcarriers: {subcarriers}}}"
        );
        let frames = Channel::from_yaml(&channel).unwrap().frames(0, 0, Some(40)).unwrap();
        let optima = frames.iter().map(|band| pose(Ensemble::new(band).unwrap()).optimum().unwrap().value);
        let found = runs(&[&channel, keys, "frames: 40"], "{kind: perfect-csi}")[0].value(Measure::Mean).unwrap();
        assert!((found / (optima.sum::<f64>() / 40.0) - 1.0).abs() < 1e-6, "{keys}: {found}");
    }
}

#[test]
fn the_textbook_kernel_has_the_same_rates() {
    for channel in
        [STILL, "channel: {model: rayleigh, doppler: 0.05}", "channel: {model: cost2100, subcarriers: 2}\nsubbands: 2"]
    {
        for kind in ["iwf", "swf"] {
            let both = format!("{{kind: {kind}}}, {{kind: {kind}, label: other, kernel: textbook}}");
            let both = runs(&[NETWORK, channel, "frames: 12"], &both);
            assert!((rate(&both[0]) - rate(&both[1])).abs() < 1e-9);
        }
    }
}

#[test]
fn a_codebook_with_a_memory_finds_the_lasting_beam_in_fast_fading() {
    let channel = "channel: {model: kronecker, tx_correlation: 0.7, doppler: iid}";
    let entries =
        "{kind: codebook}, {kind: codebook, label: none, memory: 0}, {kind: codebook, label: tuned, tuning: {runs: 3}}";
    let [default, none, tuned] = &runs(&[NETWORK, channel, "frames: 1000"], entries)[..] else { panic!("three runs") };
    assert_eq!(rate(default), rate(none));
    assert!(rate(tuned) > 1.02 * rate(none), "{} {}", rate(tuned), rate(none));
}

#[test]
fn a_codebook_spends_the_power_that_its_limit_allows() {
    // Only the first antenna is heard.
    let channel = "channel: {model: inline, users: [[[2, 0]]]}\nframes: 20";
    let last = |limit: &str, keys: &str| {
        runs(&[channel, limit], &format!("{{kind: codebook, {keys}}}"))[0].rate(Measure::Last).unwrap().exp()
    };
    assert!((last("", "") - 5.0).abs() < 1e-9);
    assert!((last("", "power_scaling: release-15") - 3.0).abs() < 1e-9);
    assert!((last(LIMITED, "") - 3.0).abs() < 1e-9);
}

#[test]
fn a_learner_with_a_circuit_power_transmits_charnes_and_coopers_covariance() {
    let builder = || Learner::builder(&[2, 3]).seed(0);
    let mut direct = builder().saves_power(true).mxl0_plus(0.01, 0.1).unwrap();
    let mut changed = builder().circuit_power(&[0.1, 0.0]).mxl0_plus(0.01, 0.1).unwrap();
    for frame in 0..20 {
        let [x, q] = [direct.ask().to_vec(), changed.ask().to_vec()];
        assert!((q[0].scale(1.1 / (0.1 + q[0].trace().re)) - &x[0]).norm() < 1e-12);
        assert_eq!(q[1], x[1]);
        for learner in [&mut direct, &mut changed] {
            learner.tell(f64::from(frame).sin() + 5.0).unwrap();
        }
    }
    assert!(builder().circuit_power(&[-1.0]).auto().is_err());
}

#[test]
fn mxl0_plus_finds_a_power_far_below_the_limit_in_a_manifest_as_in_a_loop() {
    let channel = format!("{NETWORK}\nchannel: {{model: rayleigh, snr_db: 20}}");
    let objective = "objective: {kind: energy-efficiency, circuit_power: 0.01}";
    let run = &runs(&[&channel, objective, "frames: 2000"], "{kind: mxl0+, step: 2.0e-4, radius: 0.02}")[0];
    assert!(run.relative_gap(Measure::Transmitted).unwrap() < 0.1);

    let network: Network =
        Channel::from_yaml(&channel).unwrap().networks(0, 1).unwrap().remove(0).with_circuit_power(&[0.01]).unwrap();
    let mut learner = Learner::builder(&[2; 3]).seed(0).circuit_power(&[0.01]).mxl0_plus(2e-4, 0.02).unwrap();
    for _ in 0..2000 {
        let value = network.value(learner.ask()).unwrap();
        learner.tell(value).unwrap();
    }
    assert!((network.value(&learner.covariances()).unwrap() - run.value(Measure::Last).unwrap()).abs() < 1e-6);
}

#[test]
fn a_claim_on_cells_that_one_best_response_meets_does_not_hold() {
    let verdict = |cross_db: i32, keys: &str| {
        let check =
            format!("{{kind: gap, algorithm: {{kind: iwf}}, frames: 100, runs: 64, gap: 0.01, share: 0.5, {keys}}}");
        let network = "network: {cells: 2, users: 4, rx_antennas: 3, tx_antennas: 2}";
        let claim =
            format!("{network}\nchannel: {{model: rayleigh, snr_db: 10, cross_db: {cross_db}}}\nchecks: [{check}]");
        Claim::from_yaml(&claim).unwrap().check(0).unwrap().verdict
    };
    assert_eq!(verdict(-40, ""), Verdict::Inconclusive);
    assert_eq!(verdict(-40, "impostors: {one_response: holds}"), Verdict::Holds);
    assert_eq!(verdict(0, ""), Verdict::Holds);
}
