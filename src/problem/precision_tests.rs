//! Rates, gradients and optima up to 200 dB, on networks whose right values follow from well-conditioned parts.

use proptest::prelude::*;

use super::tests::receivers;
use super::{Ensemble, Network};
use crate::linalg::{Complex64, Matrix, Profile, eigen, gaussian, gaussian_hermitian};
use crate::network::low_rank::LowRankEvaluator;
use crate::network::{Receiver, formulas, mean_matrix, optimum};
use crate::seed::Stream;
use crate::testing::{assert_close, assert_same, cases, covariance, stream};

/// Users who each reach their own subspace of the receiver, so that the sum rate is the sum of their own rates.
#[derive(Debug)]
struct Separable {
    /// For each network, each user's channel into its subspace. It has no more rows than columns.
    own: Vec<Vec<Matrix>>,
    /// The same channels, as the receiver's antennas see them.
    networks: Vec<Vec<Matrix>>,
}

/// Users from −20 dB to nearly 200 dB, some with more antennas than their channel's rank, and perhaps idle dimensions
/// at the receiver. One network in three is 150 dB weaker than the others.
fn separable() -> impl Strategy<Value = Separable> {
    let user = (1..3usize, 0..2usize, prop_oneof![-20.0..185.0f64, Just(185.0)]);
    (any::<u64>(), prop::collection::vec(user, 1..4), 0..3usize, 1..7usize).prop_map(|(seed, users, idle, count)| {
        let stream = &mut stream(seed);
        let rx_antennas = idle + users.iter().map(|(rank, ..)| rank).sum::<usize>();
        let mut separable = Separable { own: Vec::new(), networks: Vec::new() };
        for index in 0..count {
            let fade_db = if index % 3 == 1 { 150.0 } else { 0.0 };
            let basis = eigen(&gaussian_hermitian(rx_antennas, stream)).unwrap().vectors;
            let mut own = Vec::new();
            let mut gains = Vec::new();
            let mut first_column = 0;
            for &(rank, spare_antennas, level_db) in &users {
                let channel =
                    gaussian(rank, rank + spare_antennas, stream).scale(10f64.powf((level_db - fade_db) / 20.0));
                gains.push(basis.columns(first_column, rank) * &channel);
                own.push(channel);
                first_column += rank;
            }
            separable.own.push(own);
            separable.networks.push(gains);
        }
        separable
    })
}

/// S with Q = S S†, for a user who is silent, sends one beam, or uses all its antennas.
fn precoder(antennas: usize, kind: u8, stream: &mut Stream) -> Matrix {
    match kind {
        0 => Matrix::zeros(antennas, 1),
        1 => gaussian(antennas, 1, stream).normalize(),
        _ => gaussian(antennas, 2 * antennas, stream).normalize(),
    }
}

/// One user's rate, by the smaller of the two determinants det(I + A A†) = det(I + A† A), which is well conditioned.
fn own_rate(channel: &Matrix, precoder: &Matrix) -> f64 {
    let signal = channel * precoder;
    let gram = if signal.ncols() < signal.nrows() { signal.ad_mul(&signal) } else { &signal * signal.adjoint() };
    eigen(&gram).unwrap().values.iter().map(|power| power.ln_1p()).sum()
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn rates_are_right_even_for_silent_users_and_beams(
        Separable { own, networks } in separable(), seed: u64, kinds in [0..4u8, 0..4u8, 0..4u8],
    ) {
        let stream = &mut stream(seed);
        let precoders: Vec<Matrix> =
            own[0].iter().zip(kinds).map(|(own, kind)| precoder(own.ncols(), kind, stream)).collect();
        let covariances: Vec<Matrix> = precoders.iter().map(|precoder| precoder * precoder.adjoint()).collect();
        let mean_rate =
            |user: usize| own.iter().map(|own| own_rate(&own[user], &precoders[user])).sum::<f64>() / own.len() as f64;
        let expected: f64 = (0..covariances.len()).map(mean_rate).sum();

        let first = Network::new(networks[0].clone()).unwrap();
        let mut profile = Profile::from_matrices(&first.shape().layout, &covariances);
        for mut receiver in receivers(&networks) {
            assert_close(receiver.sum_rate(&profile).unwrap(), expected, 1e-7);
            let (rate, individual_rates) = receiver.individual_rates(&profile, 0..profile.layout.users()).unwrap();
            assert_close(rate, expected, 1e-7);
            // Users who do not interfere get the same rates in any order of decoding.
            let order: Vec<usize> = (0..covariances.len()).collect();
            let successive_rates = receiver.successive_rates(&profile, &order).unwrap();
            for (user, &found) in individual_rates.iter().enumerate() {
                assert_close(found, mean_rate(user), 1e-7);
                assert_close(successive_rates[user], mean_rate(user), 1e-7);
            }
        }

        // The low-rank kernel starts at these covariances, and its users go to the uniform ones in turn.
        let mut low_rank = LowRankEvaluator::new(first.whitened(), &profile).unwrap();
        for (user, uniform) in first.uniform().iter().enumerate() {
            let (rate, found) = low_rank.gradient(&profile, user).unwrap();
            let gradient = &first.gradients(&profile.matrices()).unwrap()[user];
            assert_same(&found, gradient, 1e-7 * gradient.norm());
            assert_close(rate, first.sum_rate(&profile.matrices()).unwrap(), 1e-7);
            let before = profile.clone();
            profile.set(user, uniform);
            let expected = first.sum_rate(&profile.matrices()).unwrap();
            assert_close(low_rank.rate_near(&before, &profile).unwrap(), expected, 1e-7);
        }
    }

    #[test]
    fn gradients_are_right_even_beside_a_silent_user(
        Separable { own, networks } in separable(), seed: u64, silent in 0..4usize,
    ) {
        let stream = &mut stream(seed);
        let mut covariances: Vec<Matrix> = own[0].iter().map(|own| covariance(own.ncols(), 6, stream)).collect();
        if let Some(covariance) = covariances.get_mut(silent) {
            covariance.scale_mut(0.0);
        }
        for mut receiver in receivers(&networks) {
            let profile = Profile::from_matrices(&receiver.shape().layout, &covariances);
            for (user, found) in receiver.gradients(&profile).unwrap().1.iter().enumerate() {
                let alone = |own: &Vec<Matrix>| formulas::gradient(&own[user..=user], &covariances[user..=user], 0);
                let expected = mean_matrix(own.iter().map(alone));
                assert_same(found, &expected, 1e-7 * expected.norm());
            }
        }
    }

    #[test]
    fn the_optimum_and_its_certificate_are_right(Separable { own, networks } in separable()) {
        let best = Ensemble::new(&networks).unwrap().optimum().unwrap();
        let mut rate = 0.0;
        let mut gradients = Vec::new();
        for (user, covariance) in best.covariances.chunks(1).enumerate() {
            rate += own.iter().map(|own| formulas::rate(&own[user..=user], covariance)).sum::<f64>() / own.len() as f64;
            gradients.push(mean_matrix(own.iter().map(|own| formulas::gradient(&own[user..=user], covariance, 0))));
        }
        assert_close(best.rate, rate, 1e-8);
        assert_close(best.certificate, optimum::certificate(&gradients, &best.covariances).unwrap(), 1e-8);
        prop_assert!(best.certificate <= 1e-9 * rate.max(1.0), "{}", best.certificate);
    }
}

#[test]
fn a_weak_mode_of_a_strong_user_keeps_its_rate() {
    // The singular values are exactly 2³³ and 1.
    let strong = 2f64.powi(32);
    let gain = Matrix::from_fn(2, 2, |row, column| (if row == column { strong + 0.5 } else { strong - 0.5 }).into());
    let turn = Matrix::from_row_slice(2, 2, &[3.0, 4.0, -4.0, 3.0].map(Complex64::from)).unscale(8.0);
    let ensemble = Ensemble::new(&vec![vec![turn * gain]; 2]).unwrap();
    let rate = |singular_value: f64| ((singular_value * 5.0 / 8.0).powi(2) / 2.0).ln_1p();
    assert_close(ensemble.sum_rate(&ensemble.uniform()).unwrap(), rate(2.0 * strong) + rate(1.0), 1e-10);
}

#[test]
fn strong_and_ordinary_frames_can_follow_each_other() {
    let gain = gaussian(3, 2, &mut stream(0));
    let network = Network::new(vec![gain.clone()]).unwrap();
    let uniform = Profile::uniform(&network.shape().layout);
    let mut receiver = Receiver::new(&network.0.networks);
    for scale in [1.0, 1e9, 1e8, 2.0, 3.0, 1e9] {
        let gain = gain.scale(scale);
        receiver.move_to(gain.as_slice()).unwrap();
        let expected = eigen(&gain.ad_mul(&gain)).unwrap().values.iter().map(|power| (power / 2.0).ln_1p()).sum();
        assert_close(receiver.sum_rate(&uniform).unwrap(), expected, 1e-10);
    }
}

#[test]
fn a_strong_network_refuses_covariances_that_make_w_indefinite() {
    let gains = vec![gaussian(3, 2, &mut stream(0)).scale(1e8)];
    let negative = [-Matrix::identity(2, 2)];
    assert!(Ensemble::new(&vec![gains.clone(); 2]).unwrap().sum_rate(&negative).is_err());
    assert!(Network::new(gains).unwrap().sum_rate(&negative).is_err());
}
