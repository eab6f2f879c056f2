use proptest::prelude::*;

use super::Network;
use crate::linalg::{Complex64, Matrix, Profile, eigen, gaussian, gaussian_hermitian, inner};
use crate::network::cholesky::CholeskyEvaluator;
use crate::network::low_rank::LowRankEvaluator;
use crate::network::rate::RateEvaluator;
use crate::network::{NetworkSet, Receiver, cancellation, formulas, optimum, waterfill};
use crate::progress::Progress;
use crate::testing::{assert_close, assert_same, cases, covariance, stream};

/// Mixed antenna counts with full, rank-one and zero channels, and a profile with ranks 1 to 3.
fn instance() -> impl Strategy<Value = (Network, Vec<Matrix>)> {
    let user = (prop_oneof![1..5usize, 1..10usize], 0..6u8, 1..4usize);
    (any::<u64>(), prop_oneof![1..5usize, 1..30usize], prop::collection::vec(user, 1..10)).prop_map(
        |(seed, rows, users)| {
            let mut stream = stream(seed);
            let gain = |&(size, kind, _): &(usize, u8, usize)| match kind {
                0 => Matrix::zeros(rows, size),
                1 => gaussian(rows, 1, &mut stream) * gaussian(1, size, &mut stream),
                _ => gaussian(rows, size, &mut stream),
            };
            let network = Network::new(users.iter().map(gain).collect()).unwrap();
            (network, users.iter().map(|&(size, _, rank)| covariance(size, rank, &mut stream)).collect())
        },
    )
}

proptest! {
    #![proptest_config(cases(120))]

    #[test]
    fn rates_and_gradients_agree_with_the_formulas((network, profile) in instance()) {
        let gains = network.gains();
        let packed = Profile::from_matrices(&network.shape().layout, &profile);
        let rate = formulas::rate(gains, &profile);
        let tolerance = 1e-12 * rate.max(1.0);
        assert_close(network.sum_rate(&profile).unwrap(), rate, tolerance);
        assert_close(RateEvaluator::new(network.whitened()).portable_rate(&packed).unwrap(), rate, tolerance);
        assert_close(CholeskyEvaluator::new(network.whitened()).at(&packed).unwrap().rate, rate, tolerance);
        let gradients = network.gradients(&profile).unwrap();
        let rates = network.individual_rates(&profile).unwrap();
        for user in 0..gains.len() {
            let expected = formulas::gradient(gains, &profile, user);
            assert_same(&gradients[user], &expected, 1e-12 * expected.norm().max(1.0));
            let of_others = formulas::rate(gains, &formulas::without(&profile, user));
            assert_close(rates[user], rate - of_others, 10.0 * tolerance);
        }
    }

    #[test]
    fn the_gradient_matches_finite_differences((network, profile) in instance(), seed: u64) {
        let direction = gaussian_hermitian(profile[0].nrows(), &mut stream(seed));
        let moved = |by: f64| {
            let mut moved = profile.clone();
            moved[0] += direction.scale(by);
            network.sum_rate(&moved).unwrap()
        };
        let slope = inner(&network.gradients(&profile).unwrap()[0], &direction);
        assert_close((moved(1e-7) - moved(-1e-7)) / 2e-7, slope, 1e-5 * slope.abs().max(1.0));
    }

    #[test]
    fn the_certificate_bounds_the_gap_and_vanishes_at_the_optimum((network, profile) in instance()) {
        let optimum = network.optimum().unwrap();
        prop_assert!(optimum.certificate <= 1e-9 * optimum.rate.max(1.0));
        assert_close(formulas::rate(network.gains(), &optimum.covariances), optimum.rate, 1e-10);
        for covariance in &optimum.covariances {
            assert_close(covariance.trace().re, 1.0, 1e-12);
            prop_assert!(eigen(covariance).unwrap().smallest() > -1e-14);
        }
        let gap = optimum.rate - network.sum_rate(&profile).unwrap();
        prop_assert!(-1e-7 <= gap && gap <= network.certificate(&profile).unwrap() + 1e-11);
    }

    #[test]
    fn the_best_response_water_fills_the_effective_channel((network, profile) in instance()) {
        let effective = formulas::gradient(network.gains(), &formulas::without(&profile, 0), 0);
        let gradient = &network.gradients(&profile).unwrap()[0];
        let modes = waterfill::effective_modes(&waterfill::raised_channel(gradient, &profile[0]).unwrap()).unwrap();
        assert_same(&modes.map(|value| value), &effective, 1e-10 * effective.norm());
        let expected = waterfill::fill(&eigen(&effective).unwrap());
        assert_same(&waterfill::best_response(gradient, &profile[0]).unwrap(), &expected, 1e-11);
    }

    #[test]
    fn cancellation_leaves_each_user_the_interference_of_weaker_ones((network, profile) in instance()) {
        let gains = network.gains();
        let root = |covariance| eigen(covariance).unwrap().map(|power| power.max(0.0).sqrt());
        let precoders: Vec<Matrix> = profile.iter().map(root).collect();
        let order = network.0.networks.strongest_first();
        let grams = cancellation::cancelled_grams(gains, &precoders, &order).unwrap();
        let mut undecoded = profile.clone();
        for user in order {
            undecoded = formulas::without(&undecoded, user);
            let expected = formulas::gradient(gains, &undecoded, user);
            assert_same(&grams[user], &expected, 1e-11 * expected.norm());
        }
    }

    #[test]
    fn many_users_in_turn_get_the_plain_effective_channels(seed: u64, rows in 1..6usize, snr_db in -10.0..50.0f64) {
        let stream = &mut stream(seed);
        let mut gains = || (0..33).map(|user| gaussian(rows, 1 + user % 3, stream).scale(10f64.powf(snr_db / 20.0))).collect();
        let band: Vec<Vec<Matrix>> = vec![gains(), gains()];
        let networks = NetworkSet::of_band(band.clone()).unwrap();
        let mut receiver = Receiver::new(&networks);
        let mut profile = Profile::uniform(&networks.shape.layout);
        for user in (0..33).chain([5, 0]) {
            let others = formulas::without(&profile.matrices(), user);
            for (found, gains) in receiver.effective_channels(&profile, user, 0).unwrap().iter().zip(&band) {
                let expected = formulas::gradient(gains, &others, user);
                assert_same(found, &expected, 1e-10 * expected.norm());
            }
            profile.set(user, &covariance(1 + user % 3, 1, stream));
        }
    }

    #[test]
    fn low_rank_updates_agree_with_fresh_evaluations((network, target) in instance(), group in 1..4usize) {
        let mut iterate = Profile::uniform(&network.shape().layout);
        let mut low_rank = LowRankEvaluator::new(network.whitened(), &iterate).unwrap();
        for users in (0..target.len()).collect::<Vec<_>>().chunks(group) {
            let mut query = iterate.clone();
            users.iter().for_each(|&user| query.set(user, &target[user]));
            let expected = formulas::rate(network.gains(), &query.matrices());
            assert_close(low_rank.rate_near(&iterate, &query).unwrap(), expected, 1e-12 * expected.max(1.0));
            iterate = query;
            assert_close(low_rank.rate_near(&iterate, &iterate).unwrap(), expected, 1e-12 * expected.max(1.0));
        }
        // No call has prepared it for these covariances.
        let (_, found) = low_rank.gradient(&iterate.without(0), 0).unwrap();
        let expected = formulas::gradient(network.gains(), &formulas::without(&target, 0), 0);
        assert_same(&found, &expected, 1e-10 * expected.norm());
    }
}

fn diagonal(rows: usize, first_row: usize, values: &[f64]) -> Matrix {
    Matrix::from_fn(rows, values.len(), |i, j| if i == first_row + j { values[j].into() } else { 0.0.into() })
}

#[test]
fn one_user_has_the_textbook_capacity() {
    // Gains 4 and 1: the level is 9/8, so the powers are 7/8 and 1/8.
    let optimum = Network::new(vec![diagonal(3, 0, &[2.0, 1.0])]).unwrap().optimum().unwrap();
    assert_close(optimum.rate, (4.5f64 * 1.125).ln(), 1e-14);
    assert_same(&optimum.covariances[0], &diagonal(2, 0, &[0.875, 0.125]), 1e-14);
}

#[test]
fn orthogonal_users_keep_full_precision_100_db_apart() {
    let rotation = eigen(&gaussian_hermitian(6, &mut stream(0))).unwrap().vectors;
    let users =
        [diagonal(6, 0, &[1e5, 0.0]), diagonal(6, 2, &[2.0, 1.0]), diagonal(6, 4, &[1e-3]), Matrix::zeros(6, 3)];
    let network = Network::new(users.iter().map(|gain| &rotation * gain).collect()).unwrap();
    let optimum = network.optimum().unwrap();
    assert_close(optimum.rate, 1e10f64.ln_1p() + (4.5f64 * 1.125).ln() + 1e-6f64.ln_1p(), 1e-10);
    assert_close(network.individual_rates(&optimum.covariances).unwrap()[1], (4.5f64 * 1.125).ln(), 1e-10);
}

#[test]
fn a_network_of_silent_users_has_rate_zero() {
    let optimum = Network::new(vec![Matrix::zeros(3, 2); 2]).unwrap().optimum().unwrap();
    assert_eq!((optimum.rate, optimum.certificate), (0.0, 0.0));
}

#[test]
fn bad_input_is_an_error() {
    let message = |gains| Network::new(gains).unwrap_err().to_string();
    assert!(message(vec![]).contains("0 users"));
    assert!(message(vec![Matrix::zeros(2, 2), Matrix::zeros(3, 2)]).contains("user 1 has 3 receive antennas"));
    assert!(message(vec![diagonal(2, 0, &[1.0, f64::NAN])]).contains("row 1, column 1"));
    let network = Network::new(vec![diagonal(2, 0, &[2.0, 2.0])]).unwrap();
    assert!(network.sum_rate(&[]).is_err());
    assert!(network.sum_rate(&[Matrix::zeros(3, 3)]).is_err());
    let indefinite = [diagonal(2, 0, &[-1.0, -1.0])];
    assert!(network.sum_rate(&indefinite).is_err() && network.gradients(&indefinite).is_err());
}

#[test]
fn many_antennas_give_the_plain_rate_and_certificate() {
    use crate::linalg::gaussian;
    let mut stream = crate::testing::stream(1);
    for rx_antennas in [5, 30] {
        let gains: Vec<Matrix> = [26, 2, 40].map(|size| gaussian(rx_antennas, size, &mut stream).scale(0.3)).into();
        let network = Network::new(gains.clone()).unwrap();
        let best = network.optimum().unwrap();
        let gradients: Vec<Matrix> = (0..3).map(|user| formulas::gradient(&gains, &best.covariances, user)).collect();
        assert!(optimum::certificate(&gradients, &best.covariances).unwrap() < 1e-7);
        assert_close(best.rate, formulas::rate(&gains, &best.covariances), 1e-10);
        assert_close(best.rate, optimum::water_fill(network.whitened(), Progress::IGNORED).unwrap().rate, 1e-7);
        best.covariances.iter().for_each(|covariance| assert_close(covariance.trace().re, 1.0, 1e-12));
    }
}

#[test]
fn a_huge_network_has_the_plain_rate_and_gradients_without_an_svd() {
    let stream = &mut stream(2);
    for rx_antennas in [257, 270] {
        let gains: Vec<Matrix> = (0..33).map(|_| gaussian(rx_antennas, 8, stream)).collect();
        let covariances: Vec<Matrix> = (0..33).map(|user| covariance(8, 1 + user % 8, stream)).collect();
        let network = Network::new(gains.clone()).unwrap();
        assert_close(network.sum_rate(&covariances).unwrap(), formulas::rate(&gains, &covariances), 1e-9);
        let expected = formulas::gradient(&gains, &covariances, 5);
        assert_same(&network.gradients(&covariances).unwrap()[5], &expected, 1e-11 * expected.norm());
    }
}

#[test]
fn a_huge_network_keeps_its_weak_users_beside_a_very_strong_one() {
    let stream = &mut stream(3);
    let mut gains: Vec<Matrix> = (0..32).map(|_| gaussian(257, 8, stream)).collect();
    let mut covariances: Vec<Matrix> = (0..32).map(|_| covariance(8, 8, stream)).collect();
    gains.push(gaussian(257, 1, stream).scale(1e6));
    covariances.push(Matrix::zeros(1, 1));
    // The plain formulas are precise while the strong user is silent, and the determinant lemma then adds its rate.
    let sinr = formulas::gradient(&gains, &covariances, 32)[(0, 0)].re;
    let expected = formulas::rate(&gains, &covariances) + sinr.ln_1p();
    covariances[32] = Matrix::identity(1, 1);
    let network = Network::new(gains).unwrap();
    assert_close(network.sum_rate(&covariances).unwrap(), expected, 1e-9);
    assert_close(network.gradients(&covariances).unwrap()[32][(0, 0)].re, sinr / (1.0 + sinr), 1e-9);
}

/// Receivers of these networks: packed, as a band that stands still, and as a band that has just moved there.
pub fn receivers(networks: &[Vec<Matrix>]) -> [Receiver; 3] {
    let band = NetworkSet::of_band(networks.to_vec()).unwrap();
    let entries: Vec<Complex64> = networks.iter().flatten().flatten().copied().collect();
    let mut moved = Receiver::new(&NetworkSet::of_frame(&band.shape, &vec![Complex64::ONE; entries.len()]).unwrap());
    moved.move_to(&entries).unwrap();
    [Receiver::new(&NetworkSet::of_many(networks).unwrap()), Receiver::new(&band), moved]
}
