//! Channels that move, and bands.

use serde_json::Value;

use crate::sandbox::{Sandbox, assert_close, json};

const MOVING: &str = "
seed: 2
runs: 2
frames: 60
network: {users: 3, rx_antennas: 3, tx_antennas: [2, 3]}
channel: {model: kronecker, tx_correlation: 0.9, doppler: 0.03}
algorithms:
  - {kind: iwmmse, decoding: sic}
  - {kind: mxl, step: 0.3}
  - {kind: ucd-mxl0+, step: 1.0e-3, radius: 0.1, feedback: individual, resolution: 0.01}
  - {kind: mxl0-auto}
";

/// One user with two antennas, heard through `first` or the other in each frame, as a long table.
fn heard_through(first: &[bool], subcarriers: usize) -> String {
    let mut text = String::from("frame,subcarrier,rx,tx,h\n");
    for (index, &is_first) in first.iter().enumerate() {
        let place = format!("{},{},0", index / subcarriers, index % subcarriers);
        text += &format!("{place},0,{}j\n{place},1,{}j\n", u8::from(is_first), u8::from(!is_first));
    }
    text
}

#[test]
fn the_reference_is_the_best_fixed_profile_for_the_mean_rate() {
    // With the power p on the first antenna, the mean rate is 0.6 ln(1 + p) + 0.4 ln(2 − p), which is highest at 0.8.
    let best = 0.6 * 1.8f64.ln() + 0.4 * 1.2f64.ln();
    let sandbox = Sandbox::new();
    for subcarriers in [1, 2, 10] {
        sandbox.write("h.csv", heard_through(&[true, false, true, false, true].repeat(2), subcarriers));
        let solved = json(&sandbox.ok("solve h.csv --json").stdout);
        assert_close(&solved["optimum"], best, 1e-9);
        assert_close(&solved["uniform"], 1.5f64.ln(), 1e-12);
        assert_eq!([&solved["frames"], &solved["subcarriers"]], [10 / subcarriers, subcarriers]);
    }
    sandbox.ok("inspect h.csv --axes 0,subcarrier,rx,tx").says("10 subcarriers").says("next subcarrier: 0.1111");
    sandbox.write("m.yaml", "frames: 300\nchannel: {model: file, path: h.csv, axes: [0, subcarrier, rx, tx]}\nalgorithms: [{kind: mxl, step: 3}, {kind: iwmmse}, {kind: iwmmse, label: sic, decoding: sic}, {kind: mxl0-auto}]");
    sandbox.ok("run m.yaml --out o");
    sandbox.runs("o").iter().for_each(|run| assert_close(&run["rate"]["last"], best, 1e-6));
    sandbox
        .expect(2, "run m.yaml --set algorithms=[{kind:\tiwf}]")
        .says("10 subcarriers; water-filling answers one matrix");
}

#[test]
fn stale_feedback_costs_what_it_should_and_following_gives_a_negative_gap() {
    let sandbox =
        Sandbox::with("frames: 40\nchannel: {model: file, path: h.csv}\nalgorithms: [{kind: iwf}, {kind: swf}]");
    let ended = |first: Vec<bool>| -> Vec<Value> {
        sandbox.write("h.csv", heard_through(&first, 1));
        sandbox.ok("run m.yaml --out o");
        sandbox.runs("o")
    };
    // Each answer is to the frame before, and so to the wrong antenna. Only the first frame, at uniform, gets anything.
    for run in ended((0..40).map(|frame| frame % 2 == 0).collect()) {
        assert_close(&run["rate"]["mean"], 1.5f64.ln() / 40.0, 1e-9);
        assert_close(&run["rate"]["transmitted"], 0.0, 1e-9);
    }
    // In the last tenth the follower has ln 2 and the best fixed profile ln 1.2, whatever the mean of the run.
    for run in ended((0..40).map(|frame| frame < 24).collect()) {
        assert_close(&run["gap"]["transmitted"], (1.2f64 / 2.0).ln(), 1e-5);
        assert_close(&run["rate"]["last"], 0.4 * 2f64.ln(), 1e-9);
        assert!(run["rate"]["last"].as_f64() < run["uniform"].as_f64() && run["warning"].is_null());
    }
    sandbox.expect(2, "run m.yaml --set frames=41").says("the channel has only 40 frames");
}

#[test]
fn the_sample_of_a_long_run_does_not_fall_in_step_with_the_channel() {
    let sandbox = Sandbox::with("frames: 16384\nchannel: {model: file, path: h.csv}\nalgorithms: [{kind: iwf}]");
    sandbox.write("h.csv", heard_through(&[true, false].repeat(8192), 1));
    sandbox.ok("run m.yaml --out o");
    assert_close(&sandbox.runs("o")[0]["optimum"], 1.5f64.ln(), 1e-5);
}

#[test]
fn one_factor_scales_all_frames_whatever_the_horizon() {
    let sandbox = Sandbox::with(
        "frames: 1\nchannel: {model: file, path: h.txt, axes: [frame, rx], snr_db: 0}\nalgorithms: [{kind: iwf}]",
    );
    sandbox.write("h.txt", "1j\n3j");
    sandbox.ok("run m.yaml --out o");
    assert_close(&sandbox.runs("o")[0]["optimum"], 1.2f64.ln(), 1e-12);
}

#[test]
fn the_bytes_depend_on_neither_threads_nor_shards_and_a_frame_on_neither_horizon_nor_company() {
    for channel in [
        "{model:\tkronecker,doppler:\t0.03}",
        "{model:\trayleigh,doppler:\tiid}",
        "{model:\tcost2100,speed_kmh:\t30,subcarriers:\t3}",
    ] {
        let sandbox = Sandbox::with(&format!("{MOVING}save: [channels]"));
        let run = |arguments: &str| sandbox.ok(&format!("run m.yaml --set channel={channel} {arguments}"));
        run("--out one --jobs 1");
        run("--out shards --shard 1/2");
        run("--out shards --jobs 3");
        assert_eq!(sandbox.results("one"), sandbox.results("shards"));
        run("--out long --set frames=90 --set algorithms=[{kind:\tmxl0-auto}]");
        let axes = if channel.contains("subcarriers") { "user,frame,subcarrier,rx,tx" } else { "user,frame,rx,tx" };
        let solve = |file: &str| {
            json(&sandbox.ok(&format!("solve {file} --variable G_* --axes {axes} --select frame=:60 --json")).stdout)
        };
        assert_eq!(solve("long/matrices/1.npz"), solve("one/matrices/3.npz"));
        assert_close(
            &solve("one/matrices/3.npz")["optimum"],
            sandbox.runs("one")[3]["optimum"].as_f64().unwrap(),
            1e-7,
        );
    }
}

#[test]
fn a_doppler_of_zero_is_the_static_channel() {
    let sandbox = Sandbox::with(MOVING);
    sandbox.ok("run m.yaml --out zero --set channel.doppler=0");
    sandbox.ok("run m.yaml --out none --set channel.doppler=");
    assert_eq!(sandbox.results("zero"), sandbox.results("none"));
}

#[test]
fn what_rests_on_a_static_channel_is_refused() {
    let sandbox = Sandbox::with(MOVING);
    sandbox.expect(2, "run m.yaml --set algorithms=[{kind:\tmxl0+,tuning:\t{edition:\tprinted}}]").says("tuning");
    sandbox.expect(2, "run m.yaml --set channel.doppler=fast").says("channel.doppler");
    sandbox.ok("run m.yaml --dry-run").says("the theorems assume a static");
    sandbox
        .expect(2, "verify potential-game --set checks.*.channel={model:\trayleigh,doppler:\t0.1} --set checks.*.network={users:\t2,rx_antennas:\t2,tx_antennas:\t2}")
        .says("rests on a static, narrowband channel");
}

#[test]
fn a_swept_word_stands_on_an_axis() {
    let sandbox = Sandbox::with(&format!(
        "{MOVING}sweep: {{channel.doppler: [0, 0.1, iid]}}\nfigures: [{{name: f, x: channel.doppler}}]"
    ));
    sandbox.ok("run m.yaml --out o");
    assert!(sandbox.read("o/f.svg").contains("iid") && sandbox.read("o/f.csv").contains("mxl,iid,"));
}
