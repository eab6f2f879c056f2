use proptest::prelude::*;
use serde_json::{Value, json};

use super::config::Context;
use super::exchange::ScalarFeedback;
use super::kinds::Algorithm;
use super::paper::mxl0::Offset;
use super::paper::mxl0_config::Mxl0Config;
use super::*;
use crate::linalg::{Matrix, eigen, gaussian};
use crate::problem::{Network, Problem};
use crate::seed::Seed;
use crate::testing::{assert_close, assert_same, cases, stream};

pub fn seed() -> Seed {
    Seed::new(5, 0)
}

fn algorithm(spec: Value) -> Algorithm {
    serde_json::from_value(spec).unwrap()
}

fn context(network: &Network, frames: u64) -> Context {
    Context::new(network.shape().tx_antennas(), frames, seed())
}

fn start(spec: Value, network: &Network, frames: u64) -> (Box<dyn Method>, Box<dyn Problem>) {
    (algorithm(spec).build(&context(network, frames)).unwrap(), network.problem())
}

fn step(method: &mut dyn Method, problem: &mut dyn Problem) -> (FrameOutcome, Vec<Matrix>) {
    let sent = method.transmit(problem).unwrap();
    method.update(problem).unwrap();
    (sent, method.iterate().matrices())
}

/// Each frame's outcome, and the iterate after its update.
pub fn steps(spec: Value, network: &Network, frames: u64) -> Vec<(FrameOutcome, Vec<Matrix>)> {
    let (mut method, mut problem) = start(spec, network, frames);
    (0..frames).map(|_| step(&mut *method, &mut *problem)).collect()
}

fn diagonal(a: f64, b: f64) -> Matrix {
    Matrix::from_row_slice(2, 2, &[a.into(), 0.0.into(), 0.0.into(), b.into()])
}

/// Power gains (4, 1) and (2, 2). At uniform, W = diag(4, 5/2).
fn by_hand() -> Network {
    Network::new(vec![diagonal(2.0, 1.0), diagonal(2f64.sqrt(), 2f64.sqrt())]).unwrap()
}

pub fn random_network(rows: usize, antennas: &[usize], snr_db: f64, seed: u64) -> Network {
    let mut stream = stream(seed);
    Network::new(
        antennas.iter().map(|&size| gaussian(rows, size, &mut stream).scale(10f64.powf(snr_db / 20.0))).collect(),
    )
    .unwrap()
}

#[test]
fn iwf_by_hand() {
    // User 0 sees noise (2, 2), so floors (1/2, 2) and powers (1, 0). User 1 then sees floors (5/2, 1/2).
    let steps = steps(json!({"kind": "iwf"}), &by_hand(), 3);
    assert_same(&steps[0].1[0], &diagonal(1.0, 0.0), 1e-14);
    assert_same(&steps[0].1[1], &diagonal(0.5, 0.5), 0.0);
    assert_same(&steps[1].1[1], &diagonal(0.0, 1.0), 1e-14);
    for (step, determinant) in steps.iter().zip([10f64, 12.0, 15.0]) {
        assert_close(step.0.realised.rate, determinant.ln(), 1e-14);
    }
}

#[test]
fn swf_by_hand() {
    // User 1 answers the old profile: noise (3, 3/2), floors (3/2, 3/4), level 13/8.
    let (_, after) = &steps(json!({"kind": "swf"}), &by_hand(), 1)[0];
    assert_same(&after[0], &diagonal(1.0, 0.0), 1e-14);
    assert_same(&after[1], &diagonal(0.125, 0.875), 1e-14);
}

#[test]
fn mxl_by_hand() {
    // The gradients are diag(1, 2/5) and diag(1/2, 4/5).
    let (frame, after) = &steps(json!({"kind": "mxl", "step": 2.0}), &by_hand(), 1)[0];
    let logistic = |x: f64| 1.0 / (1.0 + (-x).exp());
    assert_same(&after[0], &diagonal(logistic(1.2), logistic(-1.2)), 1e-14);
    assert_same(&after[1], &diagonal(logistic(-0.6), logistic(0.6)), 1e-14);
    assert_eq!(frame.weight, 2.0);
}

#[test]
fn iwmmse_by_hand() {
    // User 0 has S − ∇R = diag(3, 3/5), so its amplitudes become 4/(3 + μ) and 1/(3/5 + μ), over √2.
    let (_, after) = &steps(json!({"kind": "iwmmse"}), &by_hand(), 1)[0];
    let [first, second] = [0, 1].map(|index| (2.0 * after[0][(index, index)].re).sqrt());
    assert_close(after[0].trace().re, 1.0, 1e-14);
    assert_close(4.0 / first - 3.0, 1.0 / second - 0.6, 1e-13);
    assert!(4.0 / first > 3.0);
}

#[test]
fn a_user_whom_nobody_hears_stays_uniform() {
    let network = Network::new(vec![diagonal(2.0, 1.0), diagonal(0.0, 0.0)]).unwrap();
    for spec in [json!({"kind": "iwmmse"}), json!({"kind": "iwmmse", "decoding": "sic"}), json!({"kind": "swf"})] {
        assert_same(&steps(spec, &network, 3)[2].1[1], &diagonal(0.5, 0.5), 0.0);
    }
}

#[test]
fn gradient_noise_has_the_stated_size() {
    let network = Network::new(vec![Matrix::zeros(1, 2); 2000]).unwrap();
    let (_, after) = &steps(json!({"kind": "mxl", "step": 1e-4, "noise": 3.0}), &network, 1)[0];
    // To first order the off-diagonal entry of Q is γ·noise/2.
    let power = after.iter().map(|q| (q[(1, 0)] * 2e4).norm_sqr()).sum::<f64>() / 2000.0;
    assert_close(power, 9.0, 5.0 * 9.0 / 2000f64.sqrt());
}

#[test]
fn full_noise_free_pilots_are_exact_feedback_and_one_pilot_is_a_beam() {
    let network = random_network(3, &[2, 4, 3], 5.0, 0);
    for kind in ["iwf", "swf"] {
        let exact = steps(json!({"kind": kind}), &network, 5).remove(4).1;
        let piloted =
            steps(json!({"kind": kind, "pilots": 4, "noise": 0.0, "estimate": "one-shot"}), &network, 5).remove(4).1;
        exact.iter().zip(&piloted).for_each(|(a, b)| assert_same(a, b, 1e-11));
        for beam in steps(json!({"kind": kind, "pilots": 1, "estimate": "one-shot"}), &network, 5).remove(4).1 {
            assert_close(eigen(&beam).unwrap().largest(), 1.0, 1e-12);
        }
    }
}

#[test]
fn feedback_is_counted_as_in_table_one() {
    let network = random_network(3, &[2, 4, 2], 0.0, 0);
    let counts = |spec| steps(spec, &network, 2).iter().map(|step| step.0.scalars).collect::<Vec<_>>();
    assert_eq!(counts(json!({"kind": "iwf"})), [4, 9]);
    assert_eq!(counts(json!({"kind": "swf"})), [9, 9]);
    assert_eq!(counts(json!({"kind": "swf", "pilots": 3})), [42, 42]);
    assert_eq!(counts(json!({"kind": "mxl0", "step": 0.1, "radius": 0.1})), [1, 1]);
    assert_eq!(counts(json!({"kind": "mxl0+", "step": 0.1, "radius": 0.1, "feedback": "individual"})), [6, 3]);
}

#[test]
fn active_sets_follow_their_law() {
    let sets = Activation::Sets(vec![(vec![0, 1], 0.2), (vec![1], 0.0), (vec![1, 2], 0.8)]);
    for (law, expected) in [
        (Activation::One, [1.0 / 3.0; 3]),
        (Activation::PerUser(vec![0.1, 1.0, 0.5]), [0.1, 1.0, 0.5]),
        (sets, [0.2, 1.0, 0.8]),
    ] {
        let mut sampler = activation::Sampler::new(&law, 3, Seed::default());
        let mut active = Vec::new();
        let mut shares = [0.0; 3];
        for _ in 0..40_000 {
            sampler.draw(&mut active);
            active.iter().for_each(|&user| shares[user] += 1.0 / 40_000.0);
        }
        assert_eq!(law.marginals(3), expected);
        shares.iter().zip(expected).for_each(|(&share, chance)| assert_close(share, chance, 0.0125));
    }
}

#[test]
fn observation_noise_has_the_stated_size_and_leaves_the_realised_rate_alone() {
    let network = Network::new(vec![Matrix::zeros(1, 2)]).unwrap();
    let context = context(&network, 1);
    let mut config = Mxl0Config::new(1e-9.into(), 0.1.into(), Offset::Zero);
    config.observation.noise = 0.5;
    let mut link = ScalarFeedback::new(Box::new(config.learner(&context).unwrap()), &config, &context);
    let mut problem = network.problem();
    let square = |_| {
        assert_eq!(step(&mut link, &mut *problem).0.realised.rate, 0.0);
        // The estimate is d/δ = 30 times the observation, in a direction of unit norm.
        link.learner.estimate(0).norm_squared() / 900.0
    };
    assert_close((0..20_000).map(square).sum::<f64>() / 20_000.0, 0.25, 0.0125);
}

#[test]
fn low_rank_frames_do_not_drift_at_60_db() {
    let network = random_network(40, &[2, 3, 4].repeat(7), 60.0, 2);
    assert!(crate::network::low_rank::pays_off(40, 63, 3.0));
    // The second step is far too large, and throws users from one edge of the feasible set to another.
    for (step, frames) in [(1e-3, 1_000_000), (1.0, 20_000)] {
        let (mut link, mut problem) =
            start(json!({"kind": "ucd-mxl0+", "step": step, "radius": 0.02}), &network, frames);
        for frame in 1..=frames {
            let rate = link.transmit(&mut *problem).unwrap().realised.rate;
            if frame % (frames / 200) == 0 {
                assert_close(rate, network.sum_rate(&link.transmission().matrices()).unwrap(), 1e-9 * rate);
            }
            link.update(&mut *problem).unwrap();
        }
    }
}

#[test]
fn no_method_keeps_the_channel_that_it_started_on() {
    let antennas = [2, 3, 4].repeat(7);
    let networks = [3, 4].map(|seed| random_network(40, &antennas, 0.0, seed));
    let scalar = |kind: &str| json!({"kind": kind, "step": 1e-4, "radius": 0.05});
    for spec in [
        json!({"kind": "iwf"}),
        json!({"kind": "swf", "pilots": 2}),
        json!({"kind": "iwmmse"}),
        json!({"kind": "iwmmse", "decoding": "sic"}),
        json!({"kind": "mxl", "step": 0.1}),
        json!({"kind": "mxl0-auto", "feedback": "individual"}),
        scalar("mxl0"),
        scalar("mxl0+"),
        scalar("ucd-mxl0+"),
    ] {
        let (mut method, _) = start(spec, &networks[0], 12);
        for network in networks.iter().cycle().take(12) {
            let mut problem = network.problem();
            let rate = method.transmit(&mut *problem).unwrap().realised.rate;
            assert_close(rate, network.sum_rate(&method.transmission().matrices()).unwrap(), 1e-10);
            method.update(&mut *problem).unwrap();
        }
    }
}

proptest! {
    #![proptest_config(cases(40))]
    #[test]
    fn iwf_and_iwmmse_never_lose_rate(
        seed: u64, rows in 1..7usize, antennas in prop::collection::vec(1..5usize, 1..6), snr_db in -30.0..40.0,
    ) {
        let network = random_network(rows, &antennas, snr_db, seed);
        for spec in [json!({"kind": "iwf"}), json!({"kind": "iwmmse"}), json!({"kind": "iwmmse", "decoding": "sic"})] {
            let steps = steps(spec, &network, 30);
            prop_assert!(steps.windows(2).all(|pair| pair[1].0.realised.rate >= pair[0].0.realised.rate - 1e-11));
            prop_assert!(steps.iter().flat_map(|step| &step.1).all(|q| q.trace().re <= 1.0 + 1e-12));
        }
    }
}
