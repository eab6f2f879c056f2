//! The calibration, and what it is blind to.

use statrs::statistics::Statistics;

use super::building::{Room, wall};
use super::calibration::{Range, compare};
use super::drop::{Terrain, User};
use super::environment::Environment::{Uma, Umi};
use super::environment::Path;
use super::layout::{Sites, Spot};
use super::{LargeScale, Settings, antenna};
use crate::seed::Seed;
use crate::testing::{assert_close, stream};

fn is_inside((range, ours): &(Range, f64)) -> bool {
    (range.least - 0.2..=range.most + 0.2).contains(ours)
}

fn share(events: impl ExactSizeIterator<Item = bool>) -> f64 {
    let count = events.len() as f64;
    events.filter(|&event| event).count() as f64 / count
}

#[test]
fn every_fifth_percentile_lies_in_the_companies_range() {
    for environment in [Umi, Uma] {
        let percentiles = environment.calibration();
        assert_eq!(percentiles.len(), 3 * 19);
        percentiles.iter().for_each(|percentile| assert!(is_inside(percentile), "{percentile:?}"));
    }
}

#[test]
fn the_calibration_rejects_a_network_without_indoor_users() {
    let mut outdoors = Umi.calibrated();
    outdoors.indoor = 0.0;
    assert!(share(compare(&outdoors).iter().map(is_inside)) < 0.5);
}

#[test]
fn path_losses_and_walls_are_those_of_the_tables() {
    // Worked out separately in Python, at 3.5 GHz.
    for (environment, ground_distance, user_height, has_line_of_sight, clutter_height, expected) in [
        (Umi, 100.0, 1.5, true, 1.0, 85.3142),
        (Umi, 400.0, 1.5, true, 1.0, 103.2388),
        (Umi, 400.0, 7.5, false, 1.0, 124.0417),
        (Uma, 100.0, 1.5, true, 1.0, 83.1382),
        (Uma, 900.0, 1.5, true, 1.0, 107.5827),
        (Uma, 900.0, 19.5, true, 18.0, 108.6274),
        (Uma, 900.0, 19.5, false, 1.0, 129.0735),
    ] {
        let path = Path { ground_distance, user_height, has_line_of_sight, clutter_height };
        assert_close(environment.path_loss_db(path, 3.5), expected, 1e-4);
    }
    assert_close(wall(false, 3.5).0, 12.69750, 1e-5);
    assert_close(wall(true, 3.5).0, 26.84979, 1e-5);
    assert_eq!([wall(false, 3.5).1, wall(true, 3.5).1], [4.4, 6.5]);
    assert_close(Umi.chance_of_line_of_sight(100.0, 22.5), 0.230985, 1e-5);
    assert_close(Uma.chance_of_line_of_sight(100.0, 22.5), 0.554273, 1e-5);
}

#[test]
fn the_antenna_peaks_under_the_horizon_and_is_blind_behind() {
    let peak = 18.0 - 12.0 * (12f64 / 65.0).powi(2);
    assert_close(antenna::gain_dbi(102.0, 0.0), peak, 1e-9);
    assert_close(antenna::gain_dbi(102.0, 360.0 - 32.5), peak - 3.0, 1e-9);
    assert_close(antenna::gain_dbi(102.0, 180.0), -12.0, 1e-9);
    assert!(antenna::gain_dbi(90.0, 0.0) < peak - 20.0);
}

#[test]
fn every_site_has_the_same_surroundings() {
    for (rings, count) in [(1, 7), (2, 19)] {
        let sites = Sites::new(rings, 100.0);
        let distances = |site: usize| {
            let mut all: Vec<i64> =
                sites.spots.iter().map(|&spot| sites.offset(site, spot).norm() as f32 as i64).collect();
            all.sort_unstable();
            all
        };
        let expected = [vec![0], vec![100; 6], vec![173; 6], vec![200; 6]].concat();
        (0..count).for_each(|site| assert_eq!(distances(site), expected[..count]));
    }
}

#[test]
fn users_are_uniform_beyond_the_least_distance_and_on_the_stated_floors() {
    for (environment, least, spacing) in [(Umi, 10.0, 200.0), (Uma, 35.0, 500.0f64)] {
        let settings = environment.calibrated();
        let terrain = Terrain::new(&settings, 21, Seed::default());
        let stream = &mut stream(0);
        let users: Vec<User> = (0..40_000).map(|_| terrain.draw_user(stream)).collect();
        let nearest = |user: &User| (0..7).map(|site| terrain.sites.offset(site, user.spot).norm()).fold(1e9, f64::min);
        let closest = users.iter().map(nearest).fold(1e9, f64::min);
        assert!((least..least + 0.5).contains(&closest), "{closest}");
        let disc = |radius: f64| std::f64::consts::PI * radius * radius;
        let expected = (disc(spacing / 3.0) - disc(least)) / (0.75f64.sqrt() * spacing * spacing - disc(least));
        assert_close(share(users.iter().map(|user| nearest(user) < spacing / 3.0)), expected, 0.01);
        assert_close(share(users.iter().map(|user| user.room.is_some())), 0.8, 0.01);
        assert_close(share(users.iter().map(|user| user.height() == 22.5)), 0.8 / 5.0 / 8.0, 0.003);
        assert_close(users.iter().filter_map(|user| Some(user.room?.depth)).mean(), 25.0 / 3.0, 0.1);
    }
}

#[test]
fn only_a_high_user_of_a_macrocell_may_have_high_clutter() {
    let stream = &mut stream(0);
    let heights: Vec<f64> = (0..40_000).map(|_| Uma.draw_clutter_height(300.0, 19.5, stream)).collect();
    let overlook = 0.65f64.powf(1.5) * 1.25 * 27.0 * (-2f64).exp();
    let of_each = overlook / (1.0 + overlook) / 3.0;
    for (height, expected) in [(1.0, 1.0 / (1.0 + overlook)), (12.0, of_each), (15.0, of_each), (18.0, of_each)] {
        assert_close(share(heights.iter().map(|&own| own == height)), expected, 0.01);
    }
    for (environment, distance, height) in [(Umi, 300.0, 19.5), (Uma, 300.0, 10.5), (Uma, 18.0, 19.5)] {
        assert!((0..1000).all(|_| environment.draw_clutter_height(distance, height, stream) == 1.0));
    }
}

#[test]
fn shadowing_has_the_stated_deviation_and_correlation_distance() {
    let room = Some(Room { floor: 2, depth: 0.0, loss_db: 0.0 });
    for (environment, room, has_line_of_sight, deviation, distance) in [
        (Umi, None, true, 4.0, 10.0),
        (Umi, None, false, 7.82, 13.0),
        (Uma, None, true, 4.0, 37.0),
        (Uma, None, false, 6.0, 50.0),
        (Umi, room, true, 7.0, 7.0),
        (Uma, room, false, 7.0, 7.0),
    ] {
        let settings = environment.calibrated();
        let path = Path { ground_distance: 50.0, user_height: 1.5, has_line_of_sight, clutter_height: 1.0 };
        let mut gains = [Vec::new(), Vec::new(), Vec::new()];
        for run in 0..3000 {
            let terrain = Terrain::new(&settings, 3, Seed::new(0, run));
            let at = |east: f64| terrain.gains_db(0, &User { spot: Spot::new(east, 40.0), room }, path);
            let all = [at(20.0)[0], at(20.0)[1], at(20.0 + distance)[0]];
            gains.iter_mut().zip(all).for_each(|(sample, gain)| sample.push(gain));
        }
        let [own, of_next_sector, of_neighbour] = &gains;
        assert_close(own.std_dev() / deviation, 1.0, 0.04);
        assert_close(own.covariance(of_next_sector) / own.variance(), 1.0, 1e-9);
        assert_close(own.covariance(of_neighbour) / own.variance(), (-1f64).exp(), 0.06);
    }
}

#[test]
fn a_user_makes_up_a_share_of_its_loss_until_it_has_no_more_power() {
    let drop = LargeScale::draw(&Settings::default(), 21, 400, Seed::default());
    let links = drop.links();
    for (user, gains_db) in drop.gains_db.column_iter().enumerate() {
        let cell = drop.association.serving[user];
        assert_eq!(gains_db[cell], gains_db.max());
        let power_dbm = (-80.0 - 0.8 * gains_db[cell] + 20.457575).min(23.0);
        assert_close(drop.powers_dbm[user], power_dbm, 1e-5);
        assert_close(20.0 * links.amplitudes[(5, user)].log10(), power_dbm + gains_db[5] + 95.9897, 1e-4);
    }
    assert!((0.2..0.8).contains(&share(drop.powers_dbm.iter().map(|&power| power == 23.0))));
    let fewer = LargeScale::draw(&Settings::default(), 21, 10, Seed::default());
    assert_eq!(fewer.gains_db, drop.gains_db.columns(0, 10));
}
