//! Subbands, energy efficiency and cells, each against its plain formulas.

use proptest::prelude::*;

use super::{Cells, Ensemble, Network, Objective};
use crate::linalg::blocks::{mean_trace, side_by_side, split};
use crate::linalg::covariance::defect;
use crate::linalg::{Matrix, PerUser, Profile, eigen, gaussian, gaussian_hermitian, inner};
use crate::network::{Association, NetworkSet, Transmission, formulas};
use crate::progress::Progress;
use crate::seed::Stream;
use crate::testing::{assert_close, assert_same, cases, covariance, stream};

/// Gains by subcarrier (or by cell) and by user. Users differ by up to 40 dB.
fn draw(count: usize, rows: usize, antennas: &[usize], level: f64, stream: &mut Stream) -> Vec<Vec<Matrix>> {
    let amplitude = |user: usize| 10f64.powf(level + (user % 3) as f64 - 1.0);
    let mut gain = |(user, &size): (usize, &usize)| gaussian(rows, size, stream).scale(amplitude(user));
    (0..count).map(|_| antennas.iter().enumerate().map(&mut gain).collect()).collect()
}

fn banded_rate(band: &[Vec<Matrix>], covariances: &[Matrix]) -> f64 {
    let width = band.len() / split(&covariances[0]).len();
    let rate = |(subcarrier, gains): (usize, &Vec<Matrix>)| {
        let own: Vec<Matrix> =
            covariances.iter().map(|all| split(all).nth(subcarrier / width).unwrap().into_owned()).collect();
        formulas::rate(gains, &own)
    };
    band.iter().enumerate().map(rate).sum::<f64>() / band.len() as f64
}

fn with(covariances: &[Matrix], user: usize, own: Matrix) -> Vec<Matrix> {
    [&covariances[..user], &[own], &covariances[user + 1..]].concat()
}

fn antennas() -> impl Strategy<Value = Vec<usize>> {
    prop::collection::vec(1..4usize, 1..7)
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn values_and_gradients_follow_the_formulas(
        seed: u64,
        antennas in antennas(),
        rows in 1..5usize,
        subbands in 1..4usize,
        width in 1..3usize,
        circuit in prop::option::of(0.01..2.0f64),
    ) {
        let stream = &mut stream(seed);
        let band = draw(subbands * width, rows, &antennas, 0.0, stream);
        let mut of_user = |&size: &usize| side_by_side((0..subbands).map(|_| covariance(size, 3, stream).scale(0.7)));
        let sent: Vec<Matrix> = antennas.iter().map(&mut of_user).collect();
        let power = |sent: &[Matrix]| circuit.map_or(1.0, |fixed| sent.iter().map(|own| fixed + mean_trace(own)).sum());
        let value = |sent: &[Matrix]| banded_rate(&band, sent) / power(sent);
        let mut ensemble = Ensemble::in_subbands(&[&band], subbands).unwrap();
        if let Some(circuit) = circuit {
            ensemble = ensemble.with_circuit_power(&[circuit]).unwrap();
        }
        assert_close(ensemble.value(&sent).unwrap(), value(&sent), 1e-11);
        assert_close(ensemble.user_rates(&sent).unwrap().iter().sum(), banded_rate(&band, &sent), 1e-10);

        let user = seed as usize % sent.len();
        let direction = side_by_side((0..subbands).map(|_| gaussian_hermitian(antennas[user], stream))).scale(1e-7);
        let rise =
            value(&with(&sent, user, &sent[user] + &direction)) - value(&with(&sent, user, &sent[user] - &direction));
        let gradient = ensemble.gradients(&sent).unwrap().swap_remove(user);
        assert_close(inner(&gradient, &direction), rise / 2.0, 1e-12 + 1e-5 * rise.abs());
        let mut problem = ensemble.problem();
        let packed = Profile::from_matrices(&problem.shape().layout, &sent);
        assert_same(&problem.user_gradient(&packed, user).unwrap().1, &gradient, 1e-9 * gradient.norm());
        let loss = value(&sent) - value(&with(&sent, user, sent[user].scale(0.0)));
        assert_close(problem.contributions(&packed, &[user]).unwrap().1[0], loss, 1e-10);
        let gap = ensemble.optimum().unwrap().value - value(&sent);
        prop_assert!(-1e-7 < gap && gap <= ensemble.certificate(&sent).unwrap() + 1e-10);
    }

    #[test]
    fn every_optimum_is_feasible_and_certified(
        seed: u64,
        antennas in antennas(),
        rows in 1..5usize,
        subbands in 1..5usize,
        width in 1..3usize,
        level in -1.5..2.5f64,
        objective in 0..3u8,
        exponent in -4.0..1.0f64,
    ) {
        let band = draw(subbands * width, rows, &antennas, level, &mut stream(seed));
        let plain = Ensemble::in_subbands(&[&band], subbands).unwrap();
        let ensemble = match objective {
            0 => plain,
            1 => plain.with_weights(&[1.0, 0.3, 0.0][..antennas.len().min(3)]).unwrap(),
            _ => plain.with_circuit_power(&[10f64.powf(exponent)]).unwrap(),
        };
        let best = ensemble.optimum().unwrap();
        prop_assert!(
            ensemble.certificate(&best.covariances).unwrap() <= 2e-9 * best.value.max(1.0),
            "{}",
            best.certificate
        );
        assert_close(best.rate, banded_rate(&band, &best.covariances), 1e-8);
        prop_assert!(best.covariances.iter().all(|own| defect(own, &mut Vec::new()).is_none()));
    }

    /// With a covariance for each subcarrier, the band is one network whose gains are block diagonal.
    #[test]
    fn the_subbands_of_single_subcarriers_are_one_large_network(seed: u64, antennas in antennas(), count in 2..5usize) {
        let band = draw(count, 2, &antennas, 0.0, &mut stream(seed));
        let large = |user: usize| {
            let size = antennas[user];
            let entry = |i: usize, j: usize| band[i / 2][user][(i % 2, j % size)] * f64::from(i / 2 == j / size);
            Matrix::from_fn(2 * count, size * count, entry).scale((count as f64).sqrt())
        };
        let expected = Network::new((0..antennas.len()).map(large).collect()).unwrap().optimum().unwrap().rate;
        assert_close(
            Ensemble::in_subbands(&[&band], count).unwrap().optimum().unwrap().rate,
            expected / count as f64,
            1e-7,
        );
    }

    /// Against the others' interference, each cell has the problem of a single cell on whitened gains.
    #[test]
    fn cells_wrap_every_objective_with_subbands_and_motion(
        seed: u64,
        users in prop::collection::vec((1..4usize, 0..3usize, 0..3u8), 1..7),
        subbands in 1..3usize,
        kind in 0..3u8,
    ) {
        let stream = &mut stream(seed);
        let antennas: Vec<usize> = users.iter().map(|user| user.0).collect();
        let serving: Vec<usize> = users.iter().map(|user| user.1).collect();
        let numbers: Vec<f64> = users.iter().map(|user| 0.25 + f64::from(user.2)).collect();
        let objective = [Objective::SumRate, Objective::weighted(&numbers), Objective::energy_efficiency(&numbers)];
        let objective = &objective[usize::from(kind)];
        let association = Association::new(3, users.len(), Some(&serving)).unwrap();
        let [band, earlier] = [0, 1].map(|_| draw(2, 6, &antennas, 0.0, stream));
        let game_on = |band: &[Vec<Matrix>]| {
            let at_station = |cell: usize| band.iter().map(|gains| association.at_station(cell, gains)).collect();
            Ensemble::of(NetworkSet::of_cells(&association, subbands, at_station).unwrap(), objective.clone()).problem()
        };
        let mut of_user = |&size: &usize| side_by_side((0..subbands).map(|_| covariance(size, 3, stream).scale(0.7)));
        let sent: Vec<Matrix> = antennas.iter().map(&mut of_user).collect();

        let mut game = game_on(&band);
        let packed = Profile::from_matrices(&game.shape().layout, &sent);
        let mut observed = PerUser::zeros(&packed.layout);
        let total = game.observe(&Transmission { query: &packed, iterate: &packed, active_antennas: 99.0 }, &mut observed).unwrap();
        let gradients = game.gradients(&packed).unwrap().1;
        let contributions = game.contributions(&packed, &Vec::from_iter(0..packed.layout.users())).unwrap().1;
        let (mut value, mut rate, mut nash_gap) = (0.0, 0.0, 0.0);
        for (cell, members) in association.members.iter().enumerate().filter(|(_, members)| !members.is_empty()) {
            let whitened = |(subcarrier, stacked): (usize, &Vec<Matrix>)| {
                let gains = association.at_station(cell, stacked);
                let own = |user: usize| split(&sent[user]).nth(subcarrier * subbands / 2).unwrap().into_owned();
                let others = (0..sent.len()).filter(|user| !members.contains(user));
                let noise = others.fold(Matrix::identity(2, 2), |sum, user| sum + &gains[user] * own(user) * gains[user].adjoint());
                let whitening = eigen(&noise).unwrap().map(|power| power.sqrt().recip());
                members.iter().map(|&user| &whitening * &gains[user]).collect()
            };
            let networks = NetworkSet::in_subbands(&band.iter().enumerate().map(whitened).collect::<Vec<_>>(), subbands).unwrap();
            let alone = Ensemble::of(networks, objective.of_users(members));
            let own: Vec<Matrix> = members.iter().map(|&user| sent[user].clone()).collect();
            let own_value = alone.value(&own).unwrap();
            value += own_value;
            rate += alone.sum_rate(&own).unwrap();
            nash_gap += alone.optimum().unwrap().value - own_value;
            for (index, (&user, expected)) in members.iter().zip(alone.gradients(&own).unwrap()).enumerate() {
                assert_close(observed.get(user), own_value, 1e-9);
                assert_same(&gradients[user], &expected, 1e-9 * (1.0 + expected.norm()));
                assert_close(contributions[user], own_value - alone.value(&formulas::without(&own, index)).unwrap(), 1e-9);
            }
        }
        assert_close(total.value, value, 1e-9);
        assert_close(total.rate, rate, 1e-9);
        assert_close(game.nash_gap(&packed, Progress::IGNORED).unwrap().unwrap(), nash_gap, 1e-6);
        let mut moved = game_on(&earlier);
        moved.move_to(&band.iter().flatten().flatten().copied().collect::<Vec<_>>()).unwrap();
        assert_close(moved.evaluate(&packed).unwrap().value, value, 1e-9);
    }

    #[test]
    fn cells_follow_the_formulas(
        seed: u64,
        users in prop::collection::vec((1..4usize, 0..3usize), 1..9),
        rows in prop_oneof![1..5usize, Just(24)],
    ) {
        let stream = &mut stream(seed);
        let (antennas, serving): (Vec<usize>, Vec<usize>) = users.into_iter().unzip();
        let gains = draw(3, rows, &antennas, 0.0, stream);
        let sent: Vec<Matrix> = antennas.iter().map(|&size| covariance(size, 2, stream)).collect();
        let cells = Cells::new(&gains, &serving).unwrap();
        let mut rates = Vec::new();
        let mut nash_gap = 0.0;
        for (cell, gains) in gains.iter().enumerate() {
            let members: Vec<usize> = (0..sent.len()).filter(|&user| serving[user] == cell).collect();
            let others = members.iter().fold(sent.clone(), |others, &user| formulas::without(&others, user));
            rates.push(formulas::rate(gains, &sent) - formulas::rate(gains, &others));
            let received = gains.iter().zip(&others).map(|(gain, own)| gain * own * gain.adjoint());
            let interference = received.fold(Matrix::identity(rows, rows), |sum, own| sum + own);
            let whitening = eigen(&interference).unwrap().map(|power| power.sqrt().recip());
            if let Ok(alone) = Network::new(members.iter().map(|&user| &whitening * &gains[user]).collect()) {
                nash_gap += alone.optimum().unwrap().rate - rates[cell];
            }
        }
        cells
            .cell_rates(&sent)
            .unwrap()
            .into_iter()
            .zip(&rates)
            .for_each(|(found, rate)| assert_close(found, *rate, 1e-9));
        assert_close(cells.nash_gap(&sent).unwrap(), nash_gap, 1e-7);

        let mut problem = cells.problem();
        let layout = problem.shape().layout.clone();
        let query = Profile::from_matrices(&layout, &sent);
        let mut observed = PerUser::zeros(&layout);
        let transmission = Transmission { query: &query, iterate: &query.without(0), active_antennas: 1.0 };
        assert_close(problem.observe(&transmission, &mut observed).unwrap().rate, rates.iter().sum(), 1e-9);
        let gradients = cells.gradients(&sent).unwrap();
        let (_, contributions) = problem.contributions(&query, &Vec::from_iter(0..serving.len())).unwrap();
        for (user, &cell) in serving.iter().enumerate() {
            assert_close(observed.get(user), rates[cell], 1e-9);
            let expected = formulas::gradient(&gains[cell], &sent, user);
            let (evaluation, in_turn) = problem.user_gradient(&query, user).unwrap();
            assert_close(evaluation.rate, rates.iter().sum(), 1e-9);
            assert_same(&gradients[user], &expected, 1e-9 * expected.norm());
            assert_same(&in_turn, &expected, 1e-9 * expected.norm());
            let loss =
                formulas::rate(&gains[cell], &sent) - formulas::rate(&gains[cell], &formulas::without(&sent, user));
            assert_close(contributions[user], loss, 1e-9);
        }
    }
}

#[test]
fn the_nash_gap_keeps_the_noise_beside_interference_of_160_db() {
    // The interferer fills one direction, and leaves the other clean. The best response moves all power there.
    let rotation = eigen(&gaussian_hermitian(2, &mut stream(0))).unwrap().vectors;
    let interferer = rotation.columns(0, 1).scale(1e8);
    let gains = [vec![rotation.clone(), interferer], vec![Matrix::zeros(2, 2), Matrix::identity(2, 1)]];
    let cells = Cells::new(&gains, &[0, 1]).unwrap();
    assert_close(cells.nash_gap(&cells.uniform()).unwrap(), (2.0f64 / 1.5).ln(), 1e-7);
    assert_close(cells.equilibrium().unwrap().rate, 2.0 * 2f64.ln(), 1e-7);
}

#[test]
fn short_steps_find_an_equilibrium_where_best_responses_cycle() {
    // Three links share two bands, and each is disturbed by the next alone. No way to take turns avoids all three.
    let gain = |cell: usize, user: usize| {
        Matrix::from_partial_diagonal(2, 2, &[1.0.into(), 1.1.into()]).scale([3.0, 4.0, 0.0][(3 + user - cell) % 3])
    };
    let gains: Vec<Vec<Matrix>> = (0..3).map(|cell| (0..3).map(|user| gain(cell, user)).collect()).collect();
    let found = Cells::new(&gains, &[0, 1, 2]).unwrap().equilibrium().unwrap();
    assert!(found.is_found && found.share < 1.0, "{found:?}");

    // With far stronger interference, even short steps circle the equilibrium.
    let louder = |cell: usize, user: usize| gain(cell, user).scale(if user == cell { 1.0 } else { 2.0 });
    let gains: Vec<Vec<Matrix>> = (0..3).map(|cell| (0..3).map(|user| louder(cell, user)).collect()).collect();
    let cells = Cells::new(&gains, &[0, 1, 2]).unwrap();
    let nearest = cells.equilibrium().unwrap();
    assert!(!nearest.is_found && nearest.nash_gap > 1e-7, "{nearest:?}");
    assert_close(cells.nash_gap(&nearest.covariances).unwrap(), nearest.nash_gap, 1e-12);
}
