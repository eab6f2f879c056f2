//! Very strong channels and rounded rates. The optima come from an independent solver.

use crate::cases::case;
use crate::sandbox::{Sandbox, assert_close, json};

#[test]
fn a_strong_user_beside_weak_ones_has_the_right_optimum() {
    let sandbox = case("mean-rate-precision");
    for (file, optimum) in [("100.npy", 48.0553342), ("140.npy", 66.4760149)] {
        for axis in ["frame", "subcarrier"] {
            let solved = json(&sandbox.ok(&format!("solve {file} --axes user,{axis},rx,tx --json")).stdout);
            assert_close(&solved["optimum"], optimum, 2e-7);
            assert_close(&solved["certificate"], 0.0, 1e-7);
        }
    }
}

/// Beyond 120 dB, more power for the strong user adds the same to every rate, and so changes no gap.
#[test]
fn the_gaps_of_a_moving_channel_do_not_change_from_120_to_150_db() {
    let gaps = |snr_db: u32| {
        let sandbox = Sandbox::with(&format!(
            "runs: 1\nframes: 60\nnetwork: {{users: 3, rx_antennas: 5, tx_antennas: 2}}\n\
             channel: {{model: kronecker, doppler: 0.02, snr_db: [{snr_db}, 0, 10]}}\n\
             algorithms: [{{kind: mxl, step: 0.1}}, {{kind: mxl0+, step: 1.0e-3, radius: 0.2, feedback: individual}}]"
        ));
        sandbox.ok("run m.yaml --out out");
        let of_run =
            |run: &serde_json::Value| ["last", "transmitted"].map(|measure| run["relative_gap"][measure].clone());
        sandbox.runs("out").iter().flat_map(of_run).collect::<Vec<_>>()
    };
    let expected = gaps(120);
    assert_eq!(expected.len(), 4);
    for (found, expected) in gaps(150).iter().zip(expected) {
        assert_close(found, expected.as_f64().unwrap(), 1e-6);
    }
}

#[test]
fn iwf0_stays_near_the_optimum_on_single_precision_rates() {
    let sandbox = case("iwf0-single-precision");
    sandbox.ok("run m.yaml --out out");
    let runs = sandbox.runs("out");
    let long_runs: Vec<_> = runs.iter().filter(|run| run["frames"].as_u64().unwrap() >= 1920).collect();
    assert_eq!(long_runs.len(), 32);
    for run in long_runs {
        assert_close(&run["relative_gap"]["last"], 0.0, 1e-3);
        assert_close(&run["relative_gap"]["transmitted"], 0.0, 1e-3);
    }
}
