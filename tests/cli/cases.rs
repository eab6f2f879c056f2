//! Inputs in the forms that researchers have. The figures come from an independent solver.

use crate::sandbox::{PROGRAM, Reply, Sandbox, assert_close, json, project, reply};

const RAGGED: &str = "trace.mat --variable trace.csi --axes frame,tx,rx,subcarrier";

pub fn case(folder: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.copy_in(&project("tests/fixtures/cases").join(folder), ".");
    sandbox
}

#[test]
fn each_file_gives_its_rate() {
    for (folder, arguments, measure, rate) in [
        ("long-table", "H.csv", "optimum", 3.3084006),
        ("stacked-users", "H.txt", "optimum", 3.3084006),
        ("cell-singleton-axis", "h.mat --axes user,run,rx,tx", "uniform", 5.794358),
        ("cell-singleton-axis", "h.mat --axes user,rx,tx,0", "uniform", 5.794358),
        ("h5-external-link", "h.h5 --variable G_* --axes user,rx,tx", "uniform", 5.794358),
        ("mat-appended-twice", "h.mat --variable H", "uniform", 3.199811),
        ("real-part-only", "H.h5 --variable H_r --imaginary H_i --axes run,rx,user", "optimum", 5.0777583),
        ("h5-soft-link", "h.h5 --variable latest", "uniform", 1.797141),
        ("h5-latest-gzip", "h.h5 --variable other", "uniform", 1.797141),
        ("h5-native-complex", "h.h5", "uniform", 1.797141),
        ("h5-two-unlimited", "h.h5", "uniform", 1.797141),
        ("zip-from-macos", "h.zip", "uniform", 1.797141),
        ("hdf5-user-block", "H.jld2 --axes user,rx,tx", "optimum", 5.5606144),
        ("hdf5-field-names", "H.h5 --axes user,rx,tx", "optimum", 5.5606144),
        ("npy-iq-records", "h.npy --snr-db as-is", "uniform", 19.146354),
        ("hdf5-big", "H.h5 --axes 0,user,rx,tx,5", "optimum", 5.0486305),
        ("hdf5-slash", "H.h5 --variable /ue0/csi", "optimum", 1.7791489),
        ("cpp-complex", "H.txt", "optimum", 1.7791489),
        ("safetensors", "H.safetensors --axes user,rx,tx,re_im", "optimum", 5.5606144),
        ("user-subset", "H.npy --axes user,tx,rx,0 --select user=5000:5004 --snr-db 10", "optimum", 7.1406335),
        ("two-rx-axes", "H.npy --axes user,rx,rx,tx --snr-db 10", "optimum", 19.9554371),
        ("sum-paths", "a.npy --axes 0,rx,user,tx,sum,0 --snr-db 10", "optimum", 19.8860846),
        ("sum-paths", "cdl.mat --axes 0,sum,tx,rx --snr-db 10", "optimum", 7.3845902),
        ("split-axis", "pairs.mat --reshape 2,2,6 --axes rx,user,run --snr-db 10", "optimum", 4.6495807),
        ("polar", "H.mat --variable amp --phase phase --axes rx,user", "optimum", 4.6702599),
        ("per-user-power", "h.npy --axes user,rx,tx --tx-power-dbm 20,10,0 --noise-dbm 0", "optimum", 14.9286337),
        ("h5-complex-field", "snr.h5", "optimum", 4.8377492),
        ("records-extra-field", "h.npy", "optimum", 4.8377492),
        ("time-column", "h.csv --axes frame,rx --row-numbers true", "optimum", 1.3928877),
        ("struct-array-of-one", "h.mat --variable ue.H --axes rx,tx", "uniform", 1.797141),
        ("frames-reordered", "fraction.csv --axes frame,rx,tx --select frame=0:3", "optimum", 0.9000680),
        ("nc-dimension-names", "matrix.nc --variable H", "uniform", 3.5772734),
        ("nc-dimension-names", "matrix.nc", "uniform", 3.5772734),
        ("h5-four-byte-lengths", "h.h5 --axes user,rx,tx", "optimum", 6.2214216),
        ("h5-four-byte-lengths", "old.h5 --axes user,rx,tx", "optimum", 6.2214216),
        ("h5-lz4-blocks", "h.h5 --axes user,rx,tx", "optimum", 20.3260204),
        ("both-forms", "h.csv", "optimum", 0.8762580),
        ("packet-and-timestamp", "h.csv --axes frame,rx,tx", "optimum", 0.8762580),
        ("units-row", "h.csv", "optimum", 0.8762580),
        ("vna-header", "h.csv --reshape=-1,2,2 --axes subcarrier,rx,tx", "optimum", 0.8762580),
        ("ragged-packets", &format!("{RAGGED} --select frame=:6,7:"), "optimum", 1.6312081),
        ("skip-packets", "h.npy --axes frame,rx,tx --select frame=0:17,18:40,41:60", "optimum", 1.2254865),
        ("trace-in-parts", "part0.npy part1.npy part2.npy --axes frame,frame,rx,tx", "optimum", 1.1770451),
    ] {
        let reply = case(folder).ok(&format!("solve {arguments} --json"));
        assert!(!reply.stderr.contains("warning"), "{folder}: {}", reply.stderr);
        assert_close(&json(&reply.stdout)[measure], rate, 1e-6);
    }
}

#[test]
fn each_refusal_names_its_cause() {
    for (folder, line, cause) in [
        ("lfs-pointer", "solve H.mat", "Git LFS pointer"),
        ("packet-log", "solve log.csv --row-numbers true", "these lines are a log"),
        ("h5-virtual", "solve h.h5", "a virtual dataset, which is not read"),
        ("long-table", "solve H.csv --axes rx,tx,user", "the file's own axes are [user, rx, tx]"),
        ("user-subset", "solve H.npy --axes user,tx,rx,0", "10500 users"),
        ("user-subset", "solve H.npy --axes user,tx,rx,0 --select user=10499:10501", "allowed are 0 to 10499"),
        ("user-subset", "solve H.npy --axes 0,tx,rx,0 --draw user=2", "no axis is called `user`"),
        ("polar", "solve H.mat --variable phase --phase amp", "never negative"),
        ("split-axis", "solve pairs.mat --reshape 5,-1", "does not hold its 24 entries"),
        ("yaml-space-tab", "run m.yaml", "not tabs"),
        ("yaml-star-path", "run m.yaml", "in quotes"),
        ("sweep-points-limit", "run m.yaml", "160000 points"),
        ("time-column", "solve h.csv --axes frame,rx", "column 1 is real beside complex columns"),
        ("struct-array-of-one", "solve h.mat --variable ue.H --axes user,rx,tx", "a struct array of one"),
        ("struct-array-of-one", "solve h.mat --axes 0,rx,tx", "a struct array of one"),
        ("nc-fill", "solve h.nc --variable H --axes user,rx,tx,re_im --snr-db 10", "the file's fill value"),
        ("h5-link-search", "solve h.h5", "day2/ue.h5: that file is missing"),
        ("ragged-packets", &format!("solve {RAGGED}"), "This is frame 6, which --select frame=:6,7: leaves out"),
    ] {
        case(folder).expect(2, line).says(cause);
    }
}

#[test]
fn what_a_file_leaves_to_be_said_is_said() {
    for (folder, arguments, remark) in [
        ("long-index-gap", "h.csv --uneven-frames", "`frame` jumps from 2 to 7, so frames 3 to 6 are missing"),
        ("nc-dense-attributes", "few.nc --axes user,rx,tx,re_im", "scale_factor"),
        ("nc-dense-attributes", "many.nc --axes user,rx,tx,re_im", "scale_factor"),
        ("nc-fill", "h.nc --axes user,rx,tx,re_im --select user=0,2 --snr-db 0", "2 users"),
        ("records-extra-field", "h.npy", "without the column `snr`"),
        (
            "trace-in-parts",
            "part0.npy part2.npy part1.npy --axes frame,frame,rx,tx --uneven-frames",
            "from part2.npy to part1.npy",
        ),
        ("first-frame-summary", "fade.npy --axes frame,rx,tx --snr-db 10", "SNR 10.0 to 10.0 dB, 50 frames"),
        ("first-frame-summary", "amplitudes.npy --axes frame,rx,tx --snr-db 10", "every entry of the channel is real"),
        ("first-frame-summary", "amplitudes.npy --axes frame,rx,tx --snr-db 10", "50 frames (1 all zero)"),
    ] {
        case(folder).ok(&format!("solve {arguments}")).says(remark);
    }
}

#[test]
fn inspect_speaks_of_all_frames_and_ignores_a_common_phase() {
    case("first-frame-summary").ok("inspect fade.npy --axes frame,rx,tx --snr-db 10").says("SNR 10.0 to 10.0 dB");
    for axis in ["frame", "subcarrier"] {
        let reply = case("packet-phase").ok(&format!("inspect h.npy --axes {axis},rx,tx"));
        reply.says(&format!("correlation with the next {axis}: 1.0000"));
    }
    // Neighbours are at 45°, and two random directions among two entries have a mean |cosine| of 2/3.
    let sandbox = Sandbox::new();
    sandbox.write("h.csv", "5j,0j\n3.5355339j,3.5355339j\n0j,-5j");
    sandbox.ok("inspect h.csv --axes frame,rx").says("next frame: 0.7071").says("about 0.67");
}

fn hinted(reply: &Reply, start: &str) -> Option<String> {
    let mut lines = reply.stdout.lines().chain(reply.stderr.lines());
    Some(lines.find_map(|line| line.trim().strip_prefix(start))?.trim().to_owned())
}

#[test]
fn hints_give_the_right_answer_as_flags_and_in_a_manifest() {
    for (folder, file, optimum) in [
        ("hint-drops-imaginary", "H.npy", 6.9982106),
        ("hint-sionna", "h.npy", 2.9472373),
        ("hint-sionna", "h.mat", 2.9472373),
        ("hint-workspace", "ws.mat", 6.2130508),
        ("safetensors", "H.safetensors", 5.5606144),
        ("h5-external-link", "h.h5", 6.3656548),
    ] {
        let sandbox = case(folder);
        for hint in [sandbox.expect(2, &format!("solve {file}")), sandbox.ok(&format!("inspect {file}"))] {
            let line = format!("solve {file} --json {}", hinted(&hint, "as flags:").unwrap());
            assert_close(&json(&sandbox.in_a_shell(&line).stdout)["optimum"], optimum, 1e-6);
            let text = hint.stdout + &hint.stderr;
            let keys = text.split("in a manifest:").nth(1).unwrap().lines().take_while(|line| line.starts_with(' '));
            let keys: String = keys.map(|line| format!("  {}\n", line.trim())).collect();
            sandbox.write(
                "hint.yaml",
                format!("frames: 1\nalgorithms: [{{kind: iwf}}]\nchannel:\n  model: file\n  path: {file}\n{keys}"),
            );
            sandbox.ok("run hint.yaml --out o");
            assert_close(&sandbox.runs("o")[0]["optimum"], optimum, 1e-6);
        }
    }
}

#[test]
fn no_hint_is_offered_for_a_shape_that_leaves_doubt() {
    for (folder, file) in [
        ("two-rx-axes", "H.npy"),
        ("sum-paths", "a.npy"),
        ("sum-paths", "cdl.mat"),
        ("user-subset", "H.npy"),
        ("hdf5-big", "H.h5"),
    ] {
        assert_eq!(hinted(&case(folder).expect(2, &format!("solve {file}")), "as flags:"), None, "{folder}");
    }
}

#[test]
fn a_real_variable_is_refused_if_the_file_has_its_other_part() {
    let sandbox = case("real-part-only");
    sandbox.expect(2, "solve H.h5").says("--variable H_r --imaginary H_i");
    sandbox.expect(2, "solve H.h5 --variable H_r --axes run,rx,user").says("--imaginary H_i");
}

#[test]
fn manifests_as_people_write_them_run() {
    for folder in ["yaml-shift-jis-comment", "yaml-trailing-dashes"] {
        case(folder).ok("run m.yaml --dry-run").says("1 to compute");
    }
    for (folder, optimum) in [("home-path", 5.5606144), ("per-user-power", 14.9286337)] {
        let sandbox = case(folder);
        let home = ["HOME", "USERPROFILE"].map(|variable| (variable, sandbox.path("")));
        let run =
            |manifest: &str| reply(sandbox.command(PROGRAM).args(["run", manifest, "--out=~/o"]).envs(home.clone()));
        run("m.yaml").says("Figures and details");
        assert_close(&sandbox.runs("o")[0]["optimum"], optimum, 1e-6);
        run("o/manifest.resolved.yaml").says("0 to compute");
    }
    let sandbox = case("numeric-text");
    sandbox.ok("run m.yaml --set algorithms.0.10.label=2.50");
    let labels: Vec<_> = sandbox.runs("results/1.10").iter().map(|run| run["algorithm"].clone()).collect();
    assert_eq!(labels, ["1e-3", "2.50"]);
}

#[test]
fn a_zero_realisation_fails_its_own_run_alone() {
    let sandbox = case("zero-realisation");
    sandbox.expect(1, "run m.yaml --out o").says("h.npy, run 2");
    let runs = sandbox.runs("o");
    assert_eq!(runs.iter().map(|run| run["status"] == "failed").collect::<Vec<_>>(), [false, false, true, false]);
    assert_close(&runs[0]["optimum"], 12.1430854, 1e-6);
}

#[test]
fn each_run_draws_its_own_users_whatever_the_other_runs() {
    let sandbox = Sandbox::with(
        "seed: 5\nruns: 12\nframes: 1\nalgorithms: [{kind: iwf}]\nchannel: {model: file, path: h.txt, axes: [user, rx], select: {user: '1:'}, draw: {user: 2}}",
    );
    // A user's power is a power of 4, so the rate tells which were drawn.
    sandbox.write("h.txt", (0..8).map(|user| format!("{}j\n", 1 << user)).collect::<String>());
    sandbox.ok("run m.yaml --out o");
    let drawn = |folder: &str| -> Vec<u32> {
        sandbox.runs(folder).iter().map(|run| run["optimum"].as_f64().unwrap().exp_m1().round() as u32).collect()
    };
    assert!(drawn("o").iter().all(|users| users.count_ones() == 2 && users & 0x5554 == *users));
    assert!(drawn("o").iter().collect::<std::collections::HashSet<_>>().len() > 6);
    sandbox.ok("run m.yaml --out o --set runs=14").says("12 runs stored");
    sandbox.ok("run m.yaml --out p --set seed=6");
    assert_ne!(drawn("p"), drawn("o")[..12]);
    let solved = sandbox.ok("solve h.txt --axes user,rx --select user=1: --draw user=2 --seed 5 --json");
    assert_eq!(json(&solved.stdout)["optimum"], sandbox.runs("o")[0]["optimum"]);
}

/// Windows and macOS have no such names.
#[cfg(target_os = "linux")]
#[test]
fn names_that_are_no_utf8_are_names_too() {
    use std::os::unix::ffi::OsStrExt;
    let sandbox = Sandbox::new();
    let folder = sandbox.path("").join(std::ffi::OsStr::from_bytes(b"donn\xe9es"));
    std::fs::create_dir(&folder).unwrap();
    std::fs::write(folder.join(std::ffi::OsStr::from_bytes(b"\xfc1.csv")), "1j").unwrap();
    std::fs::write(folder.join("u2.csv"), "2j").unwrap();
    std::fs::write(folder.join("m.yaml"), "channel: {model: file, path: '*.csv'}\nalgorithms: [{kind: iwf}]").unwrap();
    assert_eq!(reply(sandbox.command(PROGRAM).arg("run").arg(folder.join("m.yaml")).args(["--out", "o"])).code, 0);
    assert_close(&sandbox.runs("o")[0]["optimum"], 6f64.ln(), 1e-12);
    sandbox.ok("run o/manifest.resolved.yaml --out o").says("0 to compute");
}
