//! MXL0-track on every kind of problem, and on the devices of single users.

use mxl::{Channel, Experiment, Learner, Measure, PowerLimit};

const NETWORK: &str = "network: {users: 4, rx_antennas: 4, tx_antennas: [3, 2, 1]}";
const STILL: &str = "channel: {model: rayleigh, snr_db: 5}";

fn median_gap(keys: &[&str], entry: &str, measure: Measure) -> f64 {
    let manifest = format!("{}\nruns: 7\nalgorithms: [{{kind: mxl0-track, {entry}}}]", keys.join("\n"));
    let results = Experiment::from_yaml(&manifest).unwrap().run().unwrap();
    let mut gaps: Vec<f64> = results.runs().iter().map(|run| run.relative_gap(measure).expect(&manifest)).collect();
    gaps.sort_by(f64::total_cmp);
    gaps[3]
}

#[test]
fn it_solves_every_problem_on_every_link() {
    let efficiency = "objective: {kind: energy-efficiency, circuit_power: 0.1}";
    let band = "channel: {model: cost2100, subcarriers: 2, tx_power_dbm: 10}\nsubbands: 2";
    for (keys, entry) in [
        (vec![NETWORK, STILL], "frames: 150"),
        (vec!["network: {users: 3, rx_antennas: 8, tx_antennas: 3}", STILL], "frames: 120"),
        (vec!["network: {users: 20, rx_antennas: 8, tx_antennas: 3}", STILL], "frames: 800"),
        (vec![NETWORK, STILL, "power_limit: per-antenna"], ""),
        (vec![NETWORK, STILL, "objective: {kind: weighted-rate, weights: [1000, 3000]}"], ""),
        (vec![NETWORK, STILL, efficiency], ""),
        (vec![NETWORK, STILL, efficiency, "power_limit: per-antenna"], ""),
        (vec![NETWORK, band], ""),
        (vec![NETWORK, band, "power_limit: per-antenna"], ""),
        (vec![NETWORK, STILL], "link: {delay: 8, loss: 0.2, bits: 2}"),
        (vec![NETWORK, STILL], "feedback: individual, frames: 3000"),
    ] {
        let gap = median_gap(&keys, entry, Measure::Transmitted);
        assert!((-1e-6..0.01).contains(&gap), "{keys:?} {entry}: {gap}");
    }
    let cells = "network: {cells: 3, users: 6, rx_antennas: 4, tx_antennas: 2}";
    assert!(median_gap(&[cells, "channel: {model: rayleigh, cross_db: -10}"], "", Measure::Last) < 0.01);
}

#[test]
fn it_beats_the_best_fixed_covariances_on_a_slow_channel() {
    let slow = "channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.001}";
    assert!(median_gap(&[NETWORK, slow], "frames: 6000", Measure::Mean) < -0.1);
}

#[test]
fn users_on_their_own_devices_act_as_one_learner_but_need_one_seed() {
    let network = Channel::from_yaml(&format!("{NETWORK}\n{STILL}")).unwrap().networks(0, 1).unwrap().remove(0);
    let builder = Learner::builder(&network.tx_antennas()).power_limit(PowerLimit::PerAntenna);
    assert!(builder.clone().only_user(1).track().unwrap_err().to_string().contains("seed"));
    let mut whole = builder.clone().seed(3).track().unwrap();
    let mut own: Vec<Learner> = (0..4).map(|user| builder.clone().seed(3).only_user(user).track().unwrap()).collect();
    for _ in 0..100 {
        let sent = whole.ask().to_vec();
        let rate = network.sum_rate(&sent).unwrap();
        whole.tell(rate).unwrap();
        for (learner, expected) in own.iter_mut().zip(&sent) {
            assert_eq!(&learner.ask()[0], expected);
            assert!(expected.diagonal().iter().all(|power| power.re <= 1.0 / expected.nrows() as f64 + 1e-12));
            learner.tell(rate).unwrap();
        }
    }
}

#[test]
fn rates_of_any_size_that_no_channel_gives_leave_it_feasible() {
    for scale in [0.0, 1e-200, 1e-12, 1.0, 1e3, 1e100] {
        let mut learner = Learner::builder(&[2, 4, 1]).seed(0).track().unwrap();
        for frame in 0..600 {
            for own in learner.ask() {
                let least = own.clone().symmetric_eigenvalues().min();
                assert!((own.trace().re - 1.0).abs() < 1e-9 && least > -1e-9, "{scale}: {own}");
            }
            learner.tell(if frame < 300 { scale * f64::from(frame * frame).sin() } else { scale }).unwrap();
        }
    }
}

#[test]
fn a_user_that_is_too_large_for_its_filters_is_refused() {
    assert!(Learner::builder(&[33]).track().unwrap_err().to_string().contains("limit is 1024"));
}

#[test]
fn rounding_never_throws_it_off_an_optimum_that_it_has_found() {
    let channel = Channel::from_yaml(&format!("network: {{users: 4, rx_antennas: 4, tx_antennas: 3}}\n{STILL}"));
    for network in channel.unwrap().networks(0, 4).unwrap() {
        let gain = network.optimum().unwrap().rate - network.sum_rate(&network.uniform()).unwrap();
        let mut learner = Learner::builder(&[3; 4]).seed(0).track().unwrap();
        let mut best = 0.0;
        for frame in 0..12_000 {
            let rate = network.sum_rate(learner.ask()).unwrap();
            learner.tell(rate).unwrap();
            best = rate.max(best);
            assert!(frame < 1000 || best - rate < 1e-3 * gain, "frame {frame}: {rate} after {best}");
        }
    }
}

#[test]
fn no_run_stays_without_a_beam_that_it_dropped_too_early() {
    let manifest =
        "network: {users: 2, rx_antennas: 4, tx_antennas: 4}\nchannel: {model: rayleigh}\nruns: 48\nframes: 1500";
    let results = Experiment::from_yaml(&format!("{manifest}\nalgorithms: [{{kind: mxl0-track}}]")).unwrap().run();
    for run in results.unwrap().runs() {
        assert!(run.relative_gap(Measure::Transmitted).unwrap() < 0.003);
    }
}
