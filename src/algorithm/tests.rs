use proptest::prelude::*;
use serde_json::{Value, json};

use super::config::Context;
use super::exchange::Exchange;
use super::kinds::Algorithm;
use super::*;
use crate::feedback::BaseStation;
use crate::linalg::{Matrix, eigen, gaussian};
use crate::problem::{Evaluation, Network, Problem};
use crate::seed::Seed;
use crate::testing::{assert_close, assert_same, cases, stream};

pub fn seed() -> Seed {
    Seed::new(5, 0)
}

/// What happened in one frame.
pub struct FrameOutcome {
    pub realised: Evaluation,
    pub weight: f64,
    /// How many real numbers were fed back.
    pub scalars: u64,
    pub sent: Vec<Matrix>,
}

/// Both ends of a run, which a test takes through its frames.
pub struct Stepper {
    pub exchange: Exchange,
    pub station: BaseStation,
}

impl Stepper {
    pub fn new(spec: &Value, problem: Box<dyn Problem>, frames: u64) -> Self {
        let algorithm: Algorithm = serde_json::from_value(spec.clone()).unwrap();
        let context = Context::new(problem.shape().tx_antennas(), frames, seed());
        let (exchange, station) = algorithm.start(&context, None, problem).unwrap();
        Self { exchange, station }
    }

    fn transmit(&mut self) -> (Evaluation, f64) {
        let sent =
            self.exchange.transmit(&mut |query, iterate, need, into| self.station.measure(query, iterate, need, into));
        sent.map(|(realised, weight)| (realised, weight.get(0))).unwrap()
    }

    /// The frame's outcome, and the iterate after its update.
    pub fn step(&mut self) -> (FrameOutcome, Vec<Matrix>) {
        let before = self.exchange.link.cost().numbers;
        let (realised, weight) = self.transmit();
        let scalars = self.exchange.link.cost().numbers - before;
        let sent = self.exchange.method.transmission().matrices();
        self.exchange.update().unwrap();
        (FrameOutcome { realised, weight, scalars, sent }, self.exchange.method.iterate().matrices())
    }
}

pub fn steps(spec: Value, network: &Network, frames: u64) -> Vec<(FrameOutcome, Vec<Matrix>)> {
    let mut stepper = Stepper::new(&spec, network.problem(), frames);
    (0..frames).map(|_| stepper.step()).collect()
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
    let mut stepper =
        Stepper::new(&json!({"kind": "mxl0", "step": 1e-9, "radius": 0.1, "noise": 0.5}), network.problem(), 1);
    let square = |_| {
        assert_eq!(stepper.step().0.realised.rate, 0.0);
        stepper.exchange.link.due().unwrap().rates.get(0).powi(2)
    };
    assert_close((0..20_000).map(square).sum::<f64>() / 20_000.0, 0.25, 0.0125);
}

#[test]
fn low_rank_frames_do_not_drift_at_60_db() {
    let network = random_network(40, &[2, 3, 4].repeat(7), 60.0, 2);
    assert!(crate::network::low_rank::pays_off(40, 63, 3.0));
    // The second step is far too large, and throws users from one edge of the feasible set to another.
    for (step, frames) in [(1e-3, 1_000_000), (1.0, 20_000)] {
        let mut stepper =
            Stepper::new(&json!({"kind": "ucd-mxl0+", "step": step, "radius": 0.02}), network.problem(), frames);
        for frame in 1..=frames {
            let rate = stepper.transmit().0.rate;
            if frame % (frames / 200) == 0 {
                assert_close(
                    rate,
                    network.sum_rate(&stepper.exchange.method.transmission().matrices()).unwrap(),
                    1e-9 * rate,
                );
            }
            stepper.exchange.update().unwrap();
        }
    }
}

/// Each method with the frame in which, on an ideal link, it first has another iterate than uniform.
fn methods() -> Vec<(Value, usize)> {
    let scalar = |kind: &str| json!({"kind": kind, "step": 1e-3, "radius": 0.05});
    let at_once = ["iwf", "swf", "iwmmse", "codebook"].map(|kind| json!({"kind": kind}));
    let others = [json!({"kind": "swf", "pilots": 2}), json!({"kind": "mxl", "step": 0.1})];
    let at_once = at_once.into_iter().chain(others).chain(["mxl0", "mxl0+", "ucd-mxl0+"].map(scalar));
    at_once.map(|spec| (spec, 2)).chain([(json!({"kind": "iwf0"}), 6), (json!({"kind": "mxl0-robust"}), 11)]).collect()
}

#[test]
fn feedback_about_a_frame_first_acts_one_frame_after_its_delay() {
    let network = random_network(3, &[2, 4, 2], 5.0, 0);
    for ((mut spec, first), delay) in
        methods().into_iter().flat_map(|method| [0, 1, 5].map(|delay| (method.clone(), delay)))
    {
        spec["link"] = json!({"delay": delay});
        let has_moved = |(_, next): &(FrameOutcome, Vec<Matrix>)| {
            next.iter().zip(network.uniform()).any(|(own, uniform)| (own - uniform).norm() > 1e-12)
        };
        assert_eq!(steps(spec.clone(), &network, 20).iter().position(has_moved).unwrap() + 2, first + delay, "{spec}");
    }
}

#[test]
fn nothing_is_learnt_from_messages_that_are_all_lost() {
    let network = random_network(3, &[2, 4, 2], 5.0, 0);
    for (mut spec, _) in methods() {
        spec["link"] = json!({"loss": 1.0, "bits": 2});
        let steps = steps(spec, &network, 30);
        assert!(steps.iter().all(|step| step.0.scalars > 0));
        steps[29].1.iter().zip(network.uniform()).for_each(|(own, uniform)| assert_same(own, &uniform, 1e-15));
    }
}

/// A turn of IWF0 is one of IWF, however long its rates take.
#[test]
fn iwf0_repeats_lost_probes_and_waits_for_late_ones() {
    let network = random_network(3, &[2, 3, 2], 5.0, 0);
    let turns = |spec: Value, frames: u64| {
        let mut iterates: Vec<Vec<Matrix>> = steps(spec, &network, frames).into_iter().map(|step| step.1).collect();
        iterates.dedup();
        iterates.retain(|iterate| *iterate != network.uniform());
        iterates
    };
    let late = turns(json!({"kind": "iwf0", "link": {"delay": 3, "loss": 0.3}}), 200);
    assert!(late.len() >= 5);
    for (found, expected) in late.iter().zip(turns(json!({"kind": "iwf"}), 5)) {
        found.iter().zip(&expected).for_each(|(own, other)| assert_same(own, other, 1e-6));
    }
}

/// With a delay of d, the rule runs as d + 1 chains that take turns.
#[test]
fn iwmmse_pairs_late_matrices_with_their_own_precoders() {
    let network = random_network(3, &[2, 3, 2], 5.0, 0);
    let late = steps(json!({"kind": "iwmmse", "link": {"delay": 2}}), &network, 15);
    for (step, late) in steps(json!({"kind": "iwmmse"}), &network, 5).iter().zip(late.chunks(3)) {
        step.0.sent.iter().zip(&late[2].0.sent).for_each(|(own, other)| assert_same(own, other, 1e-12));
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
