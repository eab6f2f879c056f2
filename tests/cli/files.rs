use crate::sandbox::{Sandbox, assert_close, json, project};

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&project("tests/fixtures/channels"), ".");
    sandbox
}

/// The fixtures come from NumPy, SciPy and hdf5storage; NumPy also gave the expected rates.
#[test]
fn every_saved_form_gives_the_rate_that_numpy_computes() {
    let sandbox = sandbox();
    for case in json(&sandbox.read("expected.json")).as_array().unwrap() {
        let reply = sandbox.ok(&format!("solve {} --json", case["arguments"].as_str().unwrap()));
        assert_close(
            &json(&reply.says("receive antennas").stdout)["uniform"],
            case["uniform"].as_f64().unwrap(),
            1e-12,
        );
    }
}

/// Octave saved `H = {[1 2i 0; 0 0 0], [0; 3]}` with -v7, and its first cell with -hdf5.
#[test]
fn octave_files_are_read_or_refused_and_never_transposed() {
    let sandbox = sandbox();
    let solved = json(&sandbox.ok("solve octave.mat --axes user,rx,tx --select tx=: --json").stdout);
    assert_close(&solved["uniform"], (10.0f64 * 8.0 / 3.0).ln(), 1e-12);
    sandbox.expect(2, "solve octave.h5").says("save -v7");
}

#[test]
fn doubt_is_refused_with_a_line_that_works_when_pasted() {
    let sandbox = sandbox();
    for file in ["c-order.npy", "several.npz", "v7.mat", "v73.mat"] {
        let reply = sandbox.expect(2, &format!("solve {file}"));
        let flags =
            reply.says(" × ").stderr.lines().find_map(|line| line.trim().strip_prefix("as flags:")).unwrap().trim();
        sandbox.ok(&format!("solve {file} {flags}"));
    }
    sandbox.expect(2, "solve pickled.npy").says("pickled");
    sandbox.expect(2, "solve v7.mat --variable sim.h --axes rx,tx,user").says("the nearest is `sim.H`");
    sandbox
        .expect(2, "solve c-order.npy --axes 3,rx,tx")
        .says("c-order.npy: array (3 × 4 × 2): axis 0: the index 3 is out of range");
    sandbox.expect(2, "solve c-order.npy --axes user,rx,tx --snr-db 0 --noise-dbm -90").says("not both");
}

#[test]
fn path_loss_without_a_power_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("h.csv", "3e-8j");
    sandbox.expect(2, "solve h.csv").says("mean SNR is -150 dB").says("--tx-power-dbm");
    let reply = sandbox.ok("solve h.csv --tx-power-dbm 30 --noise-dbm -130 --json");
    assert!(!reply.stderr.contains("warning"));
    assert_close(&json(&reply.stdout)["optimum"], 10f64.ln(), 1e-12);
}

#[test]
fn inspect_lists_variables_shapes_types_and_magnitudes() {
    let sandbox = sandbox();
    for file in ["v7.mat", "v73.mat"] {
        sandbox
            .ok(&format!("inspect {file}"))
            .says("sim.H")
            .says("3 cells of {4 × 2, 4 × 1}")
            .says("complex64")
            .says("text");
    }
    sandbox.write("t.csv", "3.0,-4.0\n0.5,12.0");
    sandbox.ok("inspect t.csv").says("2 × 2").says("0.500").says(" 12 ").says("ambiguous");
}

#[test]
fn solve_saves_covariances_and_never_over_its_input() {
    let sandbox = Sandbox::new();
    sandbox.write("h.csv", "2,0\n0,1j");
    sandbox.ok("solve h.csv --save q.csv").says("2.3398500 bit/s/Hz");
    let first = sandbox.read("q.csv").lines().nth(1).unwrap().split(',').nth(3).unwrap().parse::<f64>().unwrap();
    assert!((first - 0.875).abs() < 1e-14);
    for file in ["q.npz", "q.mat"] {
        sandbox.ok(&format!("solve h.csv --save {file}"));
        sandbox.ok(&format!("inspect {file}")).says("0.875");
    }
    sandbox.expect(2, "solve h.csv --save ./h.csv").says("own file");
    sandbox.expect(2, "solve h.csv --save q.txt").says(".npz, .mat or .csv");
}

#[test]
fn a_run_axis_gives_each_run_its_realisation_and_saved_channels_read_back() {
    let sandbox = sandbox();
    sandbox.write("sub/m.yaml", "runs: 2\nsave: [channels, covariances]\nchannel: {model: file, path: ../sionna.npy, axes: [run, 0, rx, user, tx, 0, 0]}\nalgorithms: [{kind: iwf}]");
    sandbox.ok("run sub/m.yaml --out o");
    for (index, run) in sandbox.runs("o").iter().enumerate() {
        for source in [
            format!("sionna.npy --axes {index},0,rx,user,tx,0,0"),
            format!("o/matrices/{index}.npz --variable G_* --axes user,rx,tx"),
        ] {
            assert_eq!(json(&sandbox.ok(&format!("solve {source} --json")).stdout)["optimum"], run["optimum"]);
        }
    }
    sandbox.ok("inspect o/matrices/1.npz").says("Q_2");
    sandbox.ok("run o/manifest.resolved.yaml --out o").says("0 to compute");
    sandbox.expect(2, "run sub/m.yaml --set runs=3").says("holds only 2 realisations");
}

#[test]
fn a_pattern_gives_users_in_natural_order_wherever_the_manifest_is() {
    let sandbox = Sandbox::new();
    sandbox.write("[a]/ue10.csv", "1j,1,1");
    sandbox.write("[a]/ue2.csv", "1j,1");
    sandbox.write("[a]/m.yaml", "network: {users: 2, rx_antennas: 1, tx_antennas: [2, 3]}\nchannel: {model: file, path: ue*.csv}\nalgorithms: [{kind: iwf}]");
    sandbox.ok("run [a]/m.yaml --out o");
    assert_close(&sandbox.runs("o")[0]["optimum"], 6f64.ln(), 1e-12);
    sandbox.ok("run o/manifest.resolved.yaml --out o").says("0 to compute");
}

/// The rate of one antenna that hears this much power.
fn rate(power: f64) -> f64 {
    power.ln_1p()
}

#[test]
fn a_column_that_is_not_understood_is_no_antenna() {
    let sandbox = Sandbox::new();
    let rising: String = (0..9).map(|row| format!("{row}.5,{}.25,3.5\n", row % 2)).collect();
    for (table, cause) in [
        ("1+1j,2+1j,-40\n1+2j,2+2j,-41", "column 3 is real beside complex columns"),
        ("rx,h,w\n0,1j,0.5\n1,2j,0.7\n2,3j,0.2", "column 3 is real beside complex columns"),
        (&rising, "column 1 rises from row to row"),
        ("h,h_est\n1j,1.1j\n2j,2.1j", "the columns h and h_est"),
        ("rx,re,im,re_est,im_est\n0,1,2,1,2\n1,3,4,3,4", "the columns re and re_est"),
        ("seq,ant,re,im\n0,0,1,0\n0,1,1,0\n1,0,1,1\n1,1,2,2", "calls them [seq, ant]"),
        ("rx,re1,im1,re2\n0,1,2,3\n1,4,5,6", "`re2` is one part of a complex number"),
        ("rx,re,im\n-,V,V\n0,1.5,\n1,2.5,", "`im`, has no values"),
        ("rx,tx,re,im\n0,0,1,0\n1,1,1,0", "no line for rx = 0, tx = 1"),
    ] {
        sandbox.write("h.csv", table);
        sandbox.expect(2, "solve h.csv").says(cause);
    }
    for (table, options, power) in [
        ("h,h_est\n1j,1.1j\n2j,2.1j", " --axes rx,0", 5.0),
        ("3,1j,1j\n4,1j,1j", " --entries real --axes rx,0", 25.0),
        ("tx0,tx1\n3,1j\n4,1j\n12,1j", " --axes rx,0", 169.0),
        ("re1,im1,amp1,phase1\n3,4,7,0\n0,1,7,0", "", 26.0),
        ("rx,h,gain,phase\n0,3+4j,7,0\n1,1j,7,0", "", 26.0),
        ("rx,re,im\n1,V,V\n0,3,4\n1,0,1", "", 26.0),
        ("rx,amplitude,phase\n,[dB],[°]\n0,20,90\n1,0,45", "", 101.0),
        ("freq,S21,S21\nHz,dB,deg\n1e9,20,90\n2e9,20,45", " --axes subcarrier,rx", 100.0),
        ("subcarrier,freq_ghz,rx,re,im\n0,2.4,0,3,4\n1,2.5,0,4,3", "", 25.0),
    ] {
        sandbox.write("h.csv", table);
        assert_close(&json(&sandbox.ok(&format!("solve h.csv --json{options}")).stdout)["optimum"], rate(power), 1e-9);
    }
}

#[test]
fn frames_are_sorted_by_their_labels_and_a_gap_is_refused() {
    let sandbox = Sandbox::new();
    // The gain of a frame is its place in the file, from 1.
    let solve = |code: i32, heading: &str, labels: &str, flag: &str| {
        let rows: String = labels.split(';').zip(1..).map(|(label, gain)| format!("{label},0,0,{gain}\n")).collect();
        sandbox.write("h.csv", format!("{heading},rx,re,im\n{rows}"));
        sandbox.expect(code, &format!("solve h.csv --axes frame,rx --select frame=0 --json{flag}"))
    };
    for (heading, labels, first, remark) in [
        ("time", "2025-01-01T10:00:00Z;2025-01-01T10:00:00.05Z;2025-01-01T10:00:00.1Z", 1.0, None),
        ("time", "2024-12-31 23:59:59.5;2025-01-01 00:00:00;2025-01-01 00:00:00.5", 1.0, None),
        ("time", "0;0.0051;0.0099;0.015", 1.0, None),
        ("frame", "0;10;20", 1.0, None),
        ("packet,time", "4095,1.0;0,1.5;1,2.0", 1.0, None),
        ("time,frame", "1,0;1,1;2,2", 1.0, None),
        ("frame", "3;2;1", 3.0, Some("has 3 before 2, and the frames are put in rising order")),
        ("frame", "t10;t9", 2.0, Some("put in rising order")),
    ] {
        let reply = solve(0, heading, labels, "");
        assert_close(&json(&reply.says(remark.unwrap_or("")).stdout)["optimum"], rate(first * first), 1e-9);
    }
    for (heading, labels, gap) in [
        ("seq", "1;2;4;7", "frame 3 is missing (the first of 2 gaps)"),
        ("time", "10:00:59.5;10:01:00;10:01:00.5;10:01:02.5", "4.0 times its usual step"),
    ] {
        solve(2, heading, labels, "").says(gap).says("--uneven-frames");
        solve(0, heading, labels, " --uneven-frames").says(gap);
    }
    for labels in ["4094;4095;0;1", "12:59:59 PM;1:00:00 PM", "23:59:59;00:00:00", "Jan 31;Feb 1", "0.05s;0.1s"] {
        solve(2, "time", labels, " --uneven-frames").says("the order of the frames is not certain");
    }
}

#[test]
fn a_gap_is_refused_wherever_frames_have_labels_and_only_for_frames() {
    let sandbox = Sandbox::new();
    sandbox.write("blocks.txt", "# frame 0\n1j\n2j\n# frame 1\n1j\n2j\n# frame 4\n1j\n3j");
    sandbox.write("rows.csv", ",0,1\n0,1j,2j\n1,1j,2j\n4,1j,2j");
    sandbox.write("wide.csv", "time,h11,h12\n0,1j,2j\n1,1j,2j\n4,1j,2j");
    for index in [0, 1, 4] {
        sandbox.write(&format!("t{index}/h.csv"), "1j\n2j");
    }
    for line in [
        "blocks.txt --axes X,rx,tx",
        "rows.csv --axes X,rx",
        "wide.csv --reshape=-1,2,1 --axes X,rx,tx",
        "t*/h.csv --axes X,rx,tx",
    ] {
        sandbox.expect(2, &format!("solve {}", line.replace('X', "frame"))).says("jumps");
        sandbox.ok(&format!("solve {} --uneven-frames", line.replace('X', "frame"))).says("jumps");
        assert!(!sandbox.ok(&format!("solve {}", line.replace('X', "user"))).stderr.contains("warning"), "{line}");
    }
}

#[test]
fn a_change_of_size_is_refused_where_a_window_of_frames_begins() {
    let sandbox = Sandbox::new();
    // 64 frames of this size fill a window.
    for frame in 0..65 {
        sandbox.write(&format!("h{frame}.csv"), "1j\n".repeat(if frame < 64 { 4096 } else { 4095 }));
    }
    sandbox.expect(2, "solve h*.csv --axes frame,rx,tx").says("frame 64 has other users or antenna counts");
}

#[test]
fn warnings_speak_of_all_frames_and_runs() {
    let sandbox = Sandbox::with(
        "runs: 2\nframes: 1\nalgorithms: [{kind: iwf}]\nchannel: {model: file, path: h.csv, axes: [run, rx], draw: {rx: 1}}",
    );
    sandbox.write("h.csv", "3+1j\n5");
    assert!(!sandbox.ok("run m.yaml --dry-run").stdout.contains("warning"));
    sandbox.write("h.csv", "5\n3+1j");
    assert!(!sandbox.ok("solve h.csv --axes frame,rx").stderr.contains("warning"));
    sandbox.write("h.csv", "0,0,0\n5.5,1,2");
    sandbox.ok("solve h.csv --axes frame,rx --header false").says("every entry of the channel is real");
}

#[test]
fn the_notes_of_a_run_give_the_snr_of_all_frames_and_subcarriers() {
    let size = "network: {users: 2, rx_antennas: 1, tx_antennas: 1}";
    for (keys, summary) in [
        (
            "frames: 2\nchannel: {model: inline, users: [[[[[0]], [[0]]], [[[0]], [[20]]]], [[[[2]], [[0]]], [[[0]], [[0]]]]]}",
            "SNR 0.0 to 20.0 dB, 2 subcarriers, 2 frames",
        ),
        (&format!("frames: 50\n{size}\nchannel: {{model: rayleigh, doppler: iid}}"), "moving (SNR over all 50 frames)"),
    ] {
        Sandbox::with(&format!("{keys}\nalgorithms: [{{kind: iwmmse}}]")).ok("run m.yaml --dry-run").says(summary);
    }
    // One frame of a single antenna is typically 5 dB off its mean, and the mean of 1000 frames is 0.14 dB off.
    let channel = "channel: {model: rayleigh, doppler: iid, snr_db: [0, 20]}";
    let sandbox = Sandbox::with(&format!("frames: 1000000\n{size}\n{channel}\nalgorithms: [{{kind: iwf}}]"));
    let reply = sandbox.ok("run m.yaml --dry-run");
    let range = reply.says("1000 of 1000000 frames").stdout.split(", SNR ").nth(1).unwrap();
    let levels: Vec<f64> = range.split(' ').take(3).filter_map(|word| word.parse().ok()).collect();
    assert!(levels[0].abs() < 0.6 && (levels[1] - 20.0).abs() < 0.6, "{range}");
}
