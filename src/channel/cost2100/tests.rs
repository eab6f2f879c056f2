use super::drop::Path;
use super::path_loss::PathLoss;
use super::*;
use crate::channel::power::mean_snr_db;
use crate::input::OneOrMany;
use crate::linalg::{Complex64, eigen, inner};
use crate::testing::{assert_close, stream};

const STATISTICS: [&str; 11] = [
    "visible_far_clusters",
    "rms_delay_spread_ns",
    "bs_azimuth_spread_deg",
    "ms_azimuth_spread_deg",
    "path_gain_db",
    "excess_gain_db",
    "narrowband_gain_128x4_db",
    "eigen_share_1_128x4",
    "eigen_share_2_128x4",
    "eigen_share_1_16x4",
    "eigen_share_2_16x4",
];

/// Quartiles of the COST 2100 MATLAB reference, version 3.1, over 6000 one-user drops with the values of set M.
const MACRO_REFERENCE: [[f64; 3]; 11] = [
    [1.0, 2.0, 3.0],
    [84.179, 218.51, 532.18],
    [2.9986, 11.297, 26.021],
    [47.395, 75.184, 95.745],
    [-130.52, -125.19, -118.96],
    [0.12438, 4.0176, 7.5558],
    [-131.04, -125.5, -119.28],
    [0.59698, 0.71978, 0.8503],
    [0.10853, 0.1978, 0.2722],
    [0.77868, 0.89618, 0.96745],
    [0.029313, 0.091221, 0.18922],
];

/// The same over 500 drops of its own compact NLOS set, at 2.5 GHz.
const COMPACT_REFERENCE: [[f64; 3]; 11] = [
    [40.0, 50.0, 57.0],
    [70.668, 90.799, 107.86],
    [28.554, 35.772, 43.357],
    [31.86, 41.434, 55.425],
    [-84.878, -82.672, -80.286],
    [2.3318, 3.9, 5.3351],
    [-85.171, -82.761, -80.491],
    [0.56681, 0.66954, 0.7705],
    [0.16301, 0.2274, 0.29341],
    [0.63171, 0.73309, 0.82356],
    [0.13555, 0.20224, 0.27523],
];

fn statistics(settings: &Settings, drop: u64) -> [f64; 11] {
    let seed = Seed::new(1, drop);
    let environment = Environment::new(settings, seed);
    let stream = &mut seed.stream("channel", 0);
    let user = settings.place_user(stream);
    let paths = environment.paths(user, stream);
    let matrix = environment.response(&paths, 128, 4, stream);
    let power: f64 = paths.iter().map(|path| path.amplitude.norm_sqr()).sum();
    let mean = |of: &dyn Fn(&Path) -> Complex64| {
        paths.iter().map(|path| of(path) * path.amplitude.norm_sqr() / power).sum::<Complex64>()
    };
    let mean_delay = mean(&|path| path.delay.into()).re;
    let azimuth_spread = |of: fn(&Path) -> Position| {
        (-2.0 * mean(&|path| Complex64::cis(of(path).y.atan2(of(path).x))).norm().ln()).sqrt().to_degrees()
    };
    let shares = |rows| {
        let part = matrix.rows(0, rows);
        eigen(&part.ad_mul(&part).unscale(part.norm_squared())).unwrap().values
    };
    [
        environment.visible(user).count() as f64,
        1e3 * mean(&|path| (path.delay - mean_delay).powi(2).into()).re.sqrt(),
        azimuth_spread(|path| path.at_bs),
        azimuth_spread(|path| path.at_user),
        10.0 * power.log10(),
        10.0 * power.log10() + environment.path_loss_db(user),
        mean_snr_db(std::slice::from_ref(&matrix)),
        shares(128)[0],
        shares(128)[1],
        shares(16)[0],
        shares(16)[1],
    ]
}

/// The statistics with a reference quartile that is not a quartile of our drops, allowing for the sampling error of
/// both. At 3.7 standard errors, a correct model fails one of the 33 comparisons less than once in 100.
fn mismatches(settings: &Settings, drops: u64, reference: [[f64; 3]; 11], reference_drops: f64) -> Vec<&'static str> {
    let samples: Vec<[f64; 11]> = (0..drops).map(|drop| statistics(settings, drop)).collect();
    let fits = |index: usize| {
        reference[index].iter().zip([0.25f64, 0.5, 0.75]).all(|(&quartile, level)| {
            let share = |test: &dyn Fn(f64) -> bool| {
                samples.iter().filter(|sample| test(sample[index])).count() as f64 / drops as f64
            };
            let margin = 3.7 * (level * (1.0 - level) * (1.0 / drops as f64 + 1.0 / reference_drops)).sqrt();
            share(&|value| value < quartile) <= level + margin && share(&|value| value <= quartile) >= level - margin
        })
    };
    (0..STATISTICS.len()).filter(|&index| !fits(index)).map(|index| STATISTICS[index]).collect()
}

#[test]
fn the_macro_cell_matches_the_reference_quartiles() {
    assert_eq!(mismatches(&Settings::default(), 6000, MACRO_REFERENCE, 6000.0), [""; 0]);
}

#[test]
fn the_compact_set_matches_the_reference_quartiles() {
    let settings = Settings { set: Set::CompactNlos, ..Settings::default() };
    assert_eq!(mismatches(&settings, 1000, COMPACT_REFERENCE, 500.0), [""; 0]);
}

#[test]
fn the_comparison_notices_a_cell_that_is_a_fifth_smaller() {
    let settings = Settings { radius_m: Some(800.0), ..Settings::default() };
    assert!(mismatches(&settings, 1000, MACRO_REFERENCE, 6000.0).contains(&"path_gain_db"));
}

#[test]
fn path_loss_test_values() {
    for (distance, urban, short) in [(100.0, 97.89, 92.40), (500.0, 124.45, 110.57), (1000.0, 135.89, 118.40)] {
        assert_close(PathLoss::WalfischIkegami.at(distance, 2500.0, 32.0, 1.5), urban, 0.006);
        assert_close(PathLoss::ShortRange(2.6).at(distance, 2500.0, 32.0, 1.5), short, 0.006);
    }
}

#[test]
fn near_users_are_more_correlated_than_far_ones_even_in_the_same_direction() {
    let settings = Settings::default();
    let overlap = |separation: f64| {
        let of_drop = |drop| {
            let environment = Environment::new(&settings, Seed::new(2, drop));
            let stream = &mut stream(drop);
            let [a, b] = [0.0, separation].map(|offset| {
                let paths = environment.paths(Position::new(0.0, 400.0 + offset, 1.5), stream);
                let matrix = environment.response(&paths, 32, 4, stream);
                &matrix * matrix.adjoint()
            });
            inner(&a, &b) / (a.norm() * b.norm())
        };
        (0..600).map(of_drop).sum::<f64>() / 600.0
    };
    // An overlap lies in [0, 1], so the standard error of each mean is at most 0.02.
    assert!(overlap(5.0) > overlap(300.0) + 0.08, "{} against {}", overlap(5.0), overlap(300.0));
}

#[test]
fn line_of_sight_carries_the_rice_factor() {
    let settings = Settings { set: Set::CompactLos, ..Settings::default() };
    let rice_db = |drop| {
        let mut paths =
            Environment::new(&settings, Seed::new(3, drop)).paths(Position::new(30.0, 0.0, 1.5), &mut stream(drop));
        let direct = paths.pop().unwrap();
        assert_close(direct.delay, 0.1, 1e-15);
        10.0 * (direct.amplitude.norm_sqr() / paths.iter().map(|path| path.amplitude.norm_sqr()).sum::<f64>()).log10()
    };
    assert_close((0..400).map(rice_db).sum::<f64>() / 400.0, 2.8, 5.0 * 0.8 / 20.0);
}

#[test]
fn users_fill_the_hexagon_and_their_number_is_poisson() {
    let settings =
        Settings { cell: CellShape::Hexagon, poisson: true, min_distance_m: Some(1.0), ..Settings::default() };
    let stream = &mut stream(0);
    // The mean squared distance is 5/12 of the squared radius in a hexagon, and 1/2 in a disc.
    let spread: f64 = (0..10_000).map(|_| settings.place_user(stream).xy().norm_squared() / 1e10).sum();
    assert_close(spread, 5.0 / 12.0, 0.0125);
    let counts: Vec<f64> = (0..4000).map(|run| settings.user_count(20, Seed::new(0, run)) as f64).collect();
    assert_close(counts.iter().sum::<f64>() / 4000.0, 20.0, 0.35);
    assert_close(counts.iter().map(|count| (count - 20.0).powi(2)).sum::<f64>() / 4000.0, 20.0, 2.3);
}

#[test]
fn the_gain_is_the_channel_times_power_over_noise() {
    let dimensions = Dimensions { cells: None, users: 1, rx_antennas: 128, tx_antennas: OneOrMany::One(4) };
    let gains = Settings::default().draw(&dimensions, Seed::new(1, 0));
    assert_close(mean_snr_db(&gains) - statistics(&Settings::default(), 0)[6], 33.0 + 103.508, 1e-3);
}
