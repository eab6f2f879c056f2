//! Learners that break down or stall, and what tables, the tuner and claims make of them.

use std::sync::{Arc, Mutex};

use mxl::{
    Channel, Claim, Complex64, CustomLearner, Experiment, Failure, IntervalKind, Learner, Matrix, Measure, Network,
    ScalarLearner, Setup, Verdict,
};

const HEAD: &str = "network: {users: 2, rx_antennas: 2, tx_antennas: 2}\nchannel: {model: rayleigh}\n";

/// It runs MXL0-auto, or stays uniform, and fails as soon as it is told a rate under its option `least`.
struct Flaky {
    learner: Learner,
    learns: bool,
    least: f64,
}

impl ScalarLearner for Flaky {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        Ok(self.learner.ask().to_vec())
    }

    fn tell(&mut self, rate: f64) -> Result<(), Failure> {
        if rate < self.least {
            return Err("too weak".into());
        }
        if self.learns {
            self.learner.tell(rate)?;
        }
        Ok(())
    }
}

fn flaky() -> CustomLearner {
    CustomLearner::new("flaky", |setup: &Setup| {
        let learner = Learner::builder(setup.antennas()).seed(setup.seed()).auto()?;
        Ok(Flaky {
            learner,
            learns: setup.option("learns")?.unwrap_or(false),
            least: setup.option("least")?.unwrap_or(0.0),
        })
    })
}

#[test]
fn failing_on_the_weak_channels_flatters_nobody() {
    let folder = tempfile::tempdir().unwrap();
    let manifest = format!(
        "{HEAD}runs: 32\nframes: 20\nalgorithms: [{{kind: uniform}}, {{kind: custom, name: flaky, options: {{least: 1.7}}}}]
figures: [{{name: median, y: rate}}, {{name: mean, y: rate, statistic: mean}}]\ntable: {{against: uniform}}"
    );
    let experiment = Experiment::from_yaml(&manifest).unwrap().learner(flaky()).out(folder.path());
    let results = experiment.run().unwrap();
    let failed = results.runs().iter().filter(|run| run.error().is_some()).count();
    assert!((4..16).contains(&failed), "{failed}");
    let read = |name: &str| std::fs::read_to_string(folder.path().join(name)).unwrap();
    let cells = |name: &str, label: &str, column: usize| {
        let cell = |line: &str| line.split(',').nth(column).unwrap().parse::<f64>().ok();
        read(name).lines().rfind(|line| line.starts_with(label)).and_then(cell)
    };
    for (name, column) in [("table.csv", 5), ("median.csv", 2)] {
        assert!(
            (cells(name, "flaky", column).unwrap() - cells(name, "uniform", column).unwrap()).abs() < 1e-9,
            "{name}"
        );
    }
    assert!(!read("mean.csv").contains("flaky"));
    assert!(read("table.tex").contains(&format!("{failed} of 32 runs failed")));

    let row = &results.compare("uniform", Measure::Transmitted).unwrap()[0];
    assert_eq!((row.difference, row.p_value, row.runs_higher, row.runs_lower), (None, None, 0, failed));
    assert!((row.p_sign.unwrap() / 0.5f64.powi(failed as i32 - 1) - 1.0).abs() < 1e-9);
    experiment.set("table.statistic", "mean").unwrap().run().unwrap();
    assert_eq!(cells("table.csv", "flaky", 5), None);
}

#[test]
fn a_setting_that_fails_loses_the_race_to_one_that_learns_nothing() {
    let search = "[{options.learns: true, options.least: 99}, {options.learns: false}]";
    let manifest =
        format!("{HEAD}frames: 50\nalgorithms: [{{kind: custom, name: flaky, tuning: {{search: {search}}}}}]");
    let folder = tempfile::tempdir().unwrap();
    let experiment = Experiment::from_yaml(&manifest).unwrap().learner(flaky().fingerprint("1")).out(folder.path());
    assert_eq!(experiment.run().unwrap().runs()[0].tuned("options.learns"), Some(false));

    // The second time, the trials come from the store.
    let overflowing = "{kind: mxl0+, radius: 0.1, tuning: {search: {step: [1.0e+300, 1.0e-9]}}}";
    let experiment = experiment.set("algorithms.0", overflowing).unwrap();
    for _ in 0..2 {
        assert_eq!(experiment.run().unwrap().runs()[0].tuned("step"), Some(1e-9));
    }
}

#[test]
fn a_claim_counts_a_failed_run_as_a_miss() {
    let report = |least: f64| {
        let algorithm = format!("{{kind: custom, name: flaky, options: {{learns: true, least: {least}}}}}");
        let claim = format!(
            "{HEAD}checks: [{{kind: gap, algorithm: {algorithm}, frames: 400, runs: 64, gap: 0.1, share: 0.7}}]"
        );
        Claim::from_yaml(&claim).unwrap().learner(flaky()).check(0).unwrap()
    };
    assert_eq!(report(0.0).verdict, Verdict::Holds);
    assert_eq!(report(0.0).findings[0].interval_kind, Some(IntervalKind::Exact));
    assert_eq!(report(2.4).verdict, Verdict::Refuted);
    assert!(report(2.4).to_string().contains("runs broke down, and count as the worst"));
}

#[test]
fn a_learner_whose_transmissions_stall_has_no_slope() {
    let series = "{algorithm: {kind: mxl0+, step: 0.02, radius: 0.3}, horizons: [1000, 10000, 100000], runs: 8, exponent: -0.5, \
                  or_faster: true}";
    let channel = "channel: {model: inline, users: [[[1, 0.2j], [0.3, 0.1]]]}";
    let claim = Claim::from_yaml(&format!("{channel}\nchecks: [{{kind: slopes, series: [{series}]}}]")).unwrap();
    let report = claim.check(0).unwrap();
    let finding = &report.findings[0];
    assert_eq!((report.verdict, finding.measure), (Verdict::Refuted, Some(Measure::Transmitted)), "{report}");
    assert_eq!(finding.interval_kind, Some(IntervalKind::Approximate));
    let of_average = claim.set("measure", "average").unwrap().check(0).unwrap();
    assert!(of_average.findings[0].measured < -0.5, "{of_average}");
}

#[test]
fn a_range_of_options_has_whole_numbers_only_if_all_are_written_so() {
    for (range, is_whole) in [
        ("{from: 0.5, to: 1.5, step: 0.5}", false),
        ("{from: 1.0, to: 3.0, step: 1}", false),
        ("{from: 1, to: 2, count: 3}", false),
        ("{from: 1, to: 3, step: 1}", true),
    ] {
        let seen = Arc::new(Mutex::new(Vec::new()));
        let own = seen.clone();
        let learner = CustomLearner::new("mine", move |setup: &Setup| {
            own.lock().unwrap().push(setup.option::<serde_json::Value>("spread")?.unwrap().is_i64());
            Ok(Learner::builder(setup.antennas()).auto()?)
        });
        let manifest =
            format!("{HEAD}frames: 1\nalgorithms: [{{kind: custom, name: mine, sweep: {{options.spread: {range}}}}}]");
        Experiment::from_yaml(&manifest).unwrap().learner(learner).run().unwrap();
        assert_eq!(*seen.lock().unwrap(), [is_whole; 6], "{range}");
    }
}

fn network() -> Network {
    Channel::from_yaml(HEAD).unwrap().networks(0, 1).unwrap().remove(0)
}

#[test]
fn devices_without_a_seed_probe_in_their_own_directions() {
    let first_query = |builder: mxl::LearnerBuilder| builder.mxl0(0.01, 0.1).unwrap().ask().to_vec();
    assert_ne!(first_query(Learner::builder(&[2])), first_query(Learner::builder(&[2])));
    assert_eq!(first_query(Learner::builder(&[2]).seed(0)), first_query(Learner::builder(&[2]).seed(0)));
    let in_turns = Learner::builder(&[2, 2]).activation(mxl::Activation::One).only_user(1);
    assert!(in_turns.clone().mxl0_plus(0.01, 0.1).unwrap_err().to_string().contains("one seed"));
    assert!(in_turns.seed(3).mxl0_plus(0.01, 0.1).is_ok());
}

#[test]
fn a_certificate_needs_feasible_covariances() {
    let network = network();
    assert!(network.certificate(&network.uniform()).unwrap() > 0.0);
    for diagonal in [[0.8, 0.8], [1.01, -0.01]] {
        let own = Matrix::from_fn(2, 2, |row, column| Complex64::from(diagonal[row] * f64::from(row == column)));
        let refusal = network.certificate(&[network.uniform().remove(0), own]).unwrap_err();
        assert!(refusal.to_string().contains("user 1 must be positive semidefinite"), "{refusal}");
    }
}

#[test]
fn a_value_that_is_set_wins_over_quick_in_either_order() {
    let manifest = format!(
        "{HEAD}algorithms: [{{kind: iwf}}]\nquick: {{frames: 5, channel.snr_db: 9, channel: {{model: kronecker}}}}"
    );
    let set = || Experiment::from_yaml(&manifest).unwrap().set("frames", 7).unwrap();
    let quick = set().quick().unwrap().run().unwrap();
    let spelt_out = set().set("channel", "{model: kronecker, snr_db: 9}").unwrap().run().unwrap();
    assert_eq!(quick.runs()[0].trace(), spelt_out.runs()[0].trace());
}

#[test]
fn the_most_efficient_power_is_found_up_to_the_limit_of_the_gains() {
    for snr_db in [160, 175, 190] {
        let channel = "network: {users: 3, rx_antennas: 2, tx_antennas: 3}\nchannel: {model: rayleigh}";
        for network in Channel::from_yaml(channel).unwrap().networks(snr_db, 20).unwrap() {
            let gains = network.gains().iter().map(|gain| gain.scale(10f64.powf(snr_db as f64 / 20.0))).collect();
            let best = Network::new(gains).unwrap().with_circuit_power(&[0.001]).unwrap().optimum().unwrap();
            assert!(best.certificate < 1e-6 * best.value, "{snr_db} dB: {best:?}");
        }
    }
}

#[test]
fn the_codebook_picks_the_best_beam_at_180_db() {
    let channel =
        Channel::from_yaml("network: {users: 1, rx_antennas: 1, tx_antennas: 4}\nchannel: {model: rayleigh}").unwrap();
    let rate = |network: &Network, snr_db: u32| {
        let entries: Vec<String> =
            network.gains()[0].iter().map(|entry| format!("{:e}{:+e}j", entry.re, entry.im)).collect();
        let inline = format!("{{model: inline, users: [[{entries:?}]], tx_power_dbm: {snr_db}, noise_dbm: 0}}");
        let results = Experiment::from_yaml(&format!("frames: 2\nchannel: {inline}\nalgorithms: [{{kind: codebook}}]"))
            .unwrap()
            .run();
        results.unwrap().runs()[0].rate(Measure::Last).unwrap()
    };
    // With one receive antenna the best precoder is the same at any SNR.
    for network in channel.networks(0, 20).unwrap() {
        assert!((rate(&network, 180) - rate(&network, 60) - 1e12f64.ln()).abs() < 1e-5);
    }
}
