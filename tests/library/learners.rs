//! Custom learners for the tests.

use mxl::{CustomLearner, Failure, Learner, Matrix, ScalarLearner, Setup};

/// MXL0+ by default, with the options `step`, `radius`, `callback` and `seed`.
pub fn borrowed() -> CustomLearner {
    CustomLearner::new("borrowed", |setup: &Setup| {
        let builder = Learner::builder(setup.antennas()).seed(setup.option("seed")?.unwrap_or(setup.seed()));
        let step = setup.option("step")?.unwrap_or(0.02);
        let radius = setup.option("radius")?.unwrap_or(0.02);
        let has_callback = setup.option("callback")?.unwrap_or(true);
        Ok(if has_callback { builder.mxl0_plus(step, radius)? } else { builder.mxl0(step, radius)? })
    })
}

/// Transmits half of the uniform profile, and in frame 7 goes wrong as its option `fault` says.
struct Faulty {
    profile: Vec<Matrix>,
    fault: String,
    frame: u32,
}

impl Faulty {
    fn has(&self, fault: &str) -> bool {
        self.frame == 7 && self.fault == fault
    }
}

impl ScalarLearner for Faulty {
    fn ask(&mut self) -> Result<Vec<Matrix>, Failure> {
        self.frame += 1;
        let mut profile = self.profile.clone();
        match if self.frame == 7 { self.fault.as_str() } else { "" } {
            "nan" => profile[1][(0, 1)].im = f64::NAN,
            "asymmetric" => profile[1][(0, 1)].re = 0.01,
            "imaginary" => profile[1][(0, 0)].im = 0.01,
            "strong" => profile[1] = profile[1].scale(2.00001),
            "indefinite" => profile[1][(1, 1)].re = -1e-6,
            "shape" => profile[1] = Matrix::zeros(3, 2),
            "count" => profile.truncate(1),
            "panic" => panic!("out of ideas"),
            _ => {}
        }
        Ok(profile)
    }

    fn tell(&mut self, _: f64) -> Result<(), Failure> {
        if self.has("error") { Err("no thanks".into()) } else { Ok(()) }
    }

    fn iterate(&mut self) -> Result<Option<Vec<Matrix>>, Failure> {
        Ok(self.has("boast").then(|| self.profile.iter().map(|covariance| covariance.scale(9.0)).collect()))
    }
}

impl Drop for Faulty {
    fn drop(&mut self) {
        assert!(self.fault != "clinging", "will not go");
    }
}

pub fn faulty() -> CustomLearner {
    CustomLearner::new("faulty", |setup: &Setup| {
        let half = |&size: &usize| Matrix::identity(size, size).unscale(2.0 * size as f64);
        let fault: String = setup.option("fault")?.unwrap_or_default();
        assert!(fault != "stillborn", "cannot be built");
        Ok(Faulty { profile: setup.antennas().iter().map(half).collect(), fault, frame: 0 })
    })
}

fn gains(seed: u64, keys: &str) -> Vec<mxl::Matrix> {
    mxl::Channel::from_yaml(keys).unwrap().networks(seed, 1).unwrap()[0].gains().to_vec()
}

/// The relative gap of the iterate after so many frames, in each of which the transmission is feasible.
fn gap_after(
    learner: &mut mxl::Learner,
    network: &mxl::Network,
    frames: usize,
    mut heard: impl FnMut(f64) -> f64,
) -> f64 {
    for _ in 0..frames {
        let sent = learner.ask().to_vec();
        for covariance in &sent {
            assert!(covariance.trace().re <= 1.0 + 1e-9 && covariance.clone().symmetric_eigenvalues().min() >= -1e-9);
        }
        learner.tell(heard(network.sum_rate(&sent).unwrap())).unwrap();
    }
    let best = network.optimum().unwrap().rate;
    (best - network.sum_rate(&learner.covariances()).unwrap()) / (best - network.sum_rate(&network.uniform()).unwrap())
}

const UNEQUAL: &str =
    "network: {users: 4, rx_antennas: 3, tx_antennas: [2, 4, 1, 3]}\nchannel: {model: kronecker, snr_db: ";

#[test]
fn iwf0_reaches_the_optimum_at_any_snr_beside_a_dead_user_and_starts_again_after_a_change() {
    for snr in ["-10", "30", "[0, -40, 10, 20]"] {
        let mut learner = mxl::Learner::builder(&[2, 4, 1, 3]).seed(0).iwf0().unwrap();
        for (seed, dead) in [(1, 0), (2, 3)] {
            let mut gains = gains(seed, &format!("{UNEQUAL}{snr}}}"));
            gains[dead].scale_mut(0.0);
            let gap = gap_after(&mut learner, &mxl::Network::new(gains).unwrap(), 2011, |rate| rate);
            assert!(gap < 1e-7, "{snr} dB, network {seed}: {gap}");
        }
    }
}

#[test]
fn no_observation_makes_our_learners_infeasible() {
    let network = mxl::Network::new(gains(1, &format!("{UNEQUAL}0}}"))).unwrap();
    for scale in [0.0, 1e-12, 1.0, 1e3, 1e100] {
        let builder = mxl::Learner::builder(&[2, 4, 1, 3]).seed(0);
        for mut learner in [builder.clone().iwf0().unwrap(), builder.robust().unwrap()] {
            let mut phase = 0.0f64;
            let gap = gap_after(&mut learner, &network, 1500, |_| {
                phase += 1.0;
                scale * (phase * phase).sin()
            });
            assert!(gap.is_finite());
        }
    }
}

#[test]
fn robust_follows_a_change_with_and_without_noise() {
    for noise in [0.0, 0.03] {
        let mut learner = mxl::Learner::builder(&[2, 4, 1, 3]).seed(0).robust().unwrap();
        let mut phase = 0.0f64;
        for seed in [1, 2] {
            let network = mxl::Network::new(gains(seed, &format!("{UNEQUAL}0}}"))).unwrap();
            let gap = gap_after(&mut learner, &network, 8000, |rate| {
                phase += 1.0;
                rate + noise * (phase * phase).sin()
            });
            assert!(gap < 0.02, "noise {noise}, network {seed}: {gap}");
        }
    }
}

#[test]
fn users_on_their_own_devices_act_as_one_learner() {
    let network = mxl::Network::new(gains(1, &format!("{UNEQUAL}0}}"))).unwrap();
    for build in [mxl::LearnerBuilder::iwf0, mxl::LearnerBuilder::robust] {
        let builder = mxl::Learner::builder(&[2, 4, 1, 3]).seed(3);
        let mut whole = build(builder.clone()).unwrap();
        let mut own: Vec<mxl::Learner> = (0..4).map(|user| build(builder.clone().only_user(user)).unwrap()).collect();
        for _ in 0..300 {
            let sent: Vec<mxl::Matrix> = own.iter_mut().map(|learner| learner.ask()[0].clone()).collect();
            assert_eq!(whole.ask(), sent);
            let rate = network.sum_rate(&sent).unwrap();
            own.iter_mut().chain([&mut whole]).for_each(|learner| learner.tell(rate).unwrap());
        }
    }
}

#[test]
fn iwf0_below_uniform_names_the_robust_learner() {
    let manifest = format!("{UNEQUAL}0}}\nruns: 8\nalgorithms: [{{kind: iwf0, noise: 1}}]");
    let warnings = mxl::Experiment::from_yaml(&manifest).unwrap().run().unwrap().warnings();
    assert!(warnings[0].contains("mxl0-robust"), "{warnings:?}");
}

#[test]
fn robust_follows_a_change_soon_after_it_has_converged_on_exact_rates() {
    let mut learner = mxl::Learner::builder(&[2, 4, 1, 3]).seed(0).robust().unwrap();
    for (seed, frames) in [(1, 8000), (2, 1500)] {
        let network = mxl::Network::new(gains(seed, &format!("{UNEQUAL}0}}"))).unwrap();
        let gap = gap_after(&mut learner, &network, frames, |rate| rate);
        assert!(gap < 0.01, "network {seed}: {gap}");
    }
}

const CROWDED: &str = "network: {users: 8, rx_antennas: 8, tx_antennas: 3}\nchannel: {model: rayleigh, snr_db: 10}";

fn single(rate: f64) -> f64 {
    f64::from(rate as f32)
}

fn iwf0_in(unit: impl Into<mxl::Unit>, network: &mxl::Network) -> Learner {
    Learner::builder(&network.tx_antennas()).seed(0).unit(unit).iwf0().unwrap()
}

#[test]
fn iwf0_learns_from_single_precision_in_any_unit_without_an_alarm() {
    let network = mxl::Network::new(gains(1, CROWDED)).unwrap();
    for one_nat in [1.0, std::f64::consts::LOG2_E, 2.9e7, 1e-3] {
        let mut learner = iwf0_in(one_nat, &network);
        for _ in 0..4 {
            let gap = gap_after(&mut learner, &network, 2000, |rate| single(rate * one_nat));
            assert!(gap < 1e-3, "one nat is {one_nat}: {gap}");
        }
        assert!(!learner.fits_no_channel());
    }
}

#[test]
fn iwf0_finds_a_rounding_that_begins_later() {
    let network = mxl::Network::new(gains(1, CROWDED)).unwrap();
    let mut learner = iwf0_in(mxl::Unit::Nats, &network);
    assert!(gap_after(&mut learner, &network, 4000, |rate| rate) < 1e-7);
    assert!(gap_after(&mut learner, &network, 4000, single) < 1e-3);
    assert!(!learner.fits_no_channel());
}

#[test]
fn iwf0_raises_its_alarm_for_a_unit_that_is_too_small_or_too_large() {
    let network = mxl::Network::new(gains(1, CROWDED)).unwrap();
    for one_nat in [std::f64::consts::LOG2_E, 2.9e7, 0.1] {
        for read in [|rate| rate, single] {
            let mut learner = iwf0_in(mxl::Unit::Nats, &network);
            gap_after(&mut learner, &network, 2000, |rate| read(rate * one_nat));
            assert!(learner.fits_no_channel(), "one nat is {one_nat}");
        }
    }
}

#[test]
fn iwf0_raises_no_alarm_at_any_snr_nor_for_a_channel_that_is_replaced() {
    for snr in ["-40", "0", "60", "[0, -100, 10, 40]"] {
        for read in [|rate| rate, single] {
            let mut learner = Learner::builder(&[2, 4, 1, 3]).seed(0).iwf0().unwrap();
            for seed in 1..5 {
                let network = mxl::Network::new(gains(seed, &format!("{UNEQUAL}{snr}}}"))).unwrap();
                gap_after(&mut learner, &network, 1003, read);
            }
            assert!(!learner.fits_no_channel(), "{snr} dB");
        }
    }
}

#[test]
fn iwf0_raises_no_alarm_for_small_rates_that_were_computed_in_single_precision() {
    for seed in 1..5 {
        let network = mxl::Network::new(gains(seed, &format!("{UNEQUAL}-30}}"))).unwrap();
        let mut learner = iwf0_in(mxl::Unit::Nats, &network);
        // The determinant is rounded near 1, so the error of its logarithm is far above that logarithm's last digit.
        gap_after(&mut learner, &network, 2000, |rate| f64::from((rate.exp() as f32).ln()));
        assert!(!learner.fits_no_channel(), "network {seed}");
    }
}

const KINDS: [fn(mxl::LearnerBuilder) -> mxl::Result<Learner>; 5] = [
    |builder| builder.mxl0(1e-3, 0.1),
    |builder| builder.mxl0_plus(1e-2, 0.1),
    mxl::LearnerBuilder::auto,
    mxl::LearnerBuilder::robust,
    mxl::LearnerBuilder::iwf0,
];

fn saved_and_restored(learner: &Learner) -> Learner {
    mxl::internal::restore_learner(&mxl::internal::save_learner(learner)).unwrap()
}

#[test]
fn every_learner_does_in_its_unit_what_it_does_in_nats_and_keeps_the_unit_when_saved() {
    let network = mxl::Network::new(gains(1, &format!("{UNEQUAL}0}}"))).unwrap();
    for (unit, one_nat) in [(mxl::Unit::Bits, 1.0 / 2f64.ln()), (2e7.into(), 2e7)] {
        for kind in KINDS {
            let builder = Learner::builder(&[2, 4, 1, 3]).seed(0);
            let mut in_nats = kind(builder.clone()).unwrap();
            let mut in_unit = kind(builder.unit(unit)).unwrap();
            for _ in 0..2 {
                let expected = gap_after(&mut in_nats, &network, 40, |rate| rate);
                let found = gap_after(&mut in_unit, &network, 40, |rate| rate * one_nat);
                assert!((found - expected).abs() < 1e-7, "{unit:?}: {found} for {expected}");
                in_unit = saved_and_restored(&in_unit);
            }
        }
    }
    for one_nat in [0.0, -1.0, f64::NAN, f64::INFINITY] {
        assert!(Learner::builder(&[2]).unit(one_nat).auto().unwrap_err().to_string().starts_with("unit is"));
    }
}

#[test]
fn a_learner_that_has_overflowed_fails_from_then_on_and_never_gives_nan() {
    let is_finite = |matrices: &[Matrix]| matrices.iter().flatten().all(|entry| entry.is_finite());
    for (kind, overflows) in KINDS.into_iter().zip([true, true, true, false, false]) {
        let mut learner = kind(Learner::builder(&[2, 3]).seed(0)).unwrap();
        let has_overflowed = (0..200).any(|frame| {
            assert!(is_finite(learner.ask()));
            learner.tell(if frame % 3 == 0 { 1.7e308 } else { -1.7e308 }).is_err()
        });
        assert_eq!(has_overflowed, overflows, "only mxl0-robust and iwf0 ignore such readings");
        if !has_overflowed {
            continue;
        }
        for mut learner in [saved_and_restored(&learner), learner] {
            assert!(is_finite(learner.ask()) && is_finite(&learner.covariances()));
            assert!(matches!(learner.lost(), Err(mxl::Error::Numerical(_))));
            assert!(matches!(learner.tell(1.0), Err(mxl::Error::Numerical(_))));
            assert!(ScalarLearner::ask(&mut learner).is_err() && ScalarLearner::iterate(&mut learner).is_err());
        }
    }
}
