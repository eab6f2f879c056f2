//! A file is read rightly, or refused with its cause and the remedy. The figures come from an independent solver.

use serde_json::Value;

use crate::cases::case;
use crate::sandbox::{Sandbox, assert_close, json, number};

const POLAR: &str = "--variable amp --phase phase --axes user,rx,tx";
const CELLS: &str = "--axes cell,user,rx,tx";

fn solved(sandbox: &Sandbox, arguments: &str) -> Value {
    json(&sandbox.ok(&format!("solve {arguments} --json")).stdout)
}

#[test]
fn what_a_file_states_is_applied() {
    for (folder, arguments, optimum) in [
        ("scale-factor", "h.nc --axes user,rx,tx,re_im", 4.552),
        ("scale-factor", "offset.nc --axes user,rx,tx,re_im --snr-db 10", 11.836),
        ("phase-degrees", &format!("h.h5 {POLAR}"), 4.552),
    ] {
        assert_close(&solved(&case(folder), arguments)["optimum"], optimum, 5e-4);
    }
    assert_close(
        &solved(&case("no-rx-axis"), "h.npy --axes run,cell,user --values amplitude")["uniform"],
        5.234891,
        1e-6,
    );
    let unequal = solved(&case("cells-unequal-rx"), &format!("h.mat {CELLS} --serving in-order"));
    assert_close(&unequal["uniform"], 6.491809, 1e-6);
}

/// Each row has the arguments that are refused, what the message says, the remedy, and the figure that this gives.
#[test]
fn what_can_be_read_in_two_ways_is_refused_until_a_key_settles_it() {
    let padded = "h.npy --axes user,rx,tx";
    let null = "h.npy --axes user,subcarrier,rx,tx --subbands 4";
    let frames = "h.h5 --axes frame,user,rx,tx --snr-db 10";
    let gains = |name: &str| format!("gains.mat --variable {name} --axes cell,user,rx");
    for (folder, arguments, message, remedy, (field, figure)) in [
        ("phase-degrees", &*format!("h.mat {POLAR}"), "--phase-unit", "--phase-unit degrees", ("optimum", 4.552)),
        (
            "phase-degrees",
            "h.mat --variable amp --axes user,rx,tx",
            "--phase phase",
            "--values amplitude",
            ("optimum", 3.843),
        ),
        ("unwritten-chunks", frames, "never written", "--select frame=0:60", ("optimum", 12.045)),
        ("power-unscaled", "adc.npy --axes user,rx,tx,re_im", "integers", "--snr-db as-is", ("optimum", 61.9)),
        (
            "power-unscaled",
            "pathloss45.npy --axes user,rx,tx",
            "--tx-power-dbm",
            "--snr-db as-is",
            ("optimum", 0.00046),
        ),
        ("padded-antennas", padded, "--tx-antennas 2,1,2", "--tx-antennas 2,1,2", ("uniform", 7.416587)),
        ("padded-antennas", padded, "--select tx=:", "--select tx=:", ("gain", 2.917)),
        ("serving-order", &format!("h.npy {CELLS}"), "--serving", "--serving strongest", ("uniform", 16.941647)),
        ("serving-order", &format!("h.npy {CELLS}"), "in-order", "--serving in-order", ("uniform", 2.9896)),
        ("power-gains", &gains("gain"), "--values", "--values power", ("uniform", 2.501325)),
        ("power-gains", &gains("gain_dB"), "--values", "--values db", ("uniform", 2.501325)),
    ] {
        let sandbox = case(folder);
        sandbox.expect(2, &format!("solve {arguments}")).says(message);
        // The figures are rounded to their last digit.
        let digits = format!("{figure}").split_once('.').unwrap().1.len();
        assert_close(
            &solved(&sandbox, &format!("{arguments} {remedy}"))[field],
            figure,
            0.6 * 0.1f64.powi(digits as i32),
        );
    }

    let sandbox = case("null-subcarriers");
    let refusal = sandbox.expect(2, &format!("solve {null}")).stderr;
    let remedy = refusal.split('`').nth(1).unwrap();
    let gain = solved(&sandbox, &format!("{} {remedy}", null.replace("subbands 4", "subbands 12")))["gain"].clone();
    assert_close(&gain, 0.000371, 1e-6);
    sandbox.expect(2, &format!("solve {null} --select subcarrier=0:8")).says("zero throughout");
}

#[test]
fn tx_antennas_parts_a_matrix_and_drops_nothing_but_padding() {
    let sandbox = case("side-by-side-users");
    let parted = solved(&sandbox, "h.mat --tx-antennas 2,3");
    assert_close(&parted["uniform"], 5.223371, 1e-6);
    assert_close(&parted["optimum"], 5.571338, 1e-6);
    sandbox.expect(2, "solve h.mat --tx-antennas 2,2").says("add up to 4, and the matrix has 5");
    let sandbox = case("padded-antennas");
    for (counts, cause) in
        [("1,2,2", "are not zero"), ("2,1", "each of the 3 users"), ("2,0,2", "allowed are 1"), ("9", "only")]
    {
        sandbox.expect(2, &format!("solve h.npy --axes user,rx,tx --tx-antennas {counts}")).says(cause);
    }
    for seed in 0..4 {
        let drawn =
            solved(&sandbox, &format!("h.npy --axes user,rx,tx --tx-antennas 2,1,2 --draw user=2 --seed {seed}"));
        assert!(number(&drawn["gain"]) < 1.0);
    }
}

#[test]
fn a_header_names_cells_and_two_indices_in_names_make_links() {
    let sandbox = case("cell-user-swapped");
    sandbox.expect(2, &format!("solve h.csv {CELLS} --serving in-order")).says("[user, cell, rx, tx]");
    assert_close(&solved(&sandbox, "h.csv --serving in-order")["uniform"], 3.617936, 1e-6);
    let sandbox = case("link-variables");
    sandbox.expect(2, "solve h.mat").says("--axes cell,user,rx,tx");
    assert_close(&solved(&sandbox, &format!("h.mat --variable H* {CELLS}"))["uniform"], 6.902258, 1e-6);
}

/// A long table with one real column, whose heading is `name`.
fn links(name: &str, runs: &[[f64; 4]]) -> Sandbox {
    let row = |(index, value): (usize, &f64)| format!("{},{},{},{value}\n", index / 4, index / 2 % 2, index % 2);
    let sandbox = Sandbox::new();
    sandbox.write(
        "h.csv",
        format!("run,cell,user,{name}\n") + &runs.as_flattened().iter().enumerate().map(row).collect::<String>(),
    );
    sandbox
}

#[test]
fn the_snr_is_that_of_the_own_links_and_each_realisation_has_its_strongest_cells() {
    let sandbox = links("gain_db", &[[0.0, -10.0, -10.0, 0.0], [-10.0, 0.0, 0.0, -10.0]]);
    sandbox
        .write("m.yaml", "frames: 2\nchannel: {model: file, path: h.csv, snr_db: 10}\nalgorithms: [{kind: uniform}]");
    sandbox.expect(2, "run m.yaml").says("their unit is dB");
    sandbox.expect(2, "run m.yaml --set channel.values=db").says("realisation 1");
    sandbox.ok("run m.yaml --set channel.values=db --set channel.serving=strongest").says("SNR 10.0 to 10.0 dB");
    for (run, serving) in sandbox.runs("results/m").iter().zip([[0, 1], [1, 0]]) {
        assert_eq!(run["serving"], serde_json::json!(serving));
        assert_close(&run["uniform"], 2.0 * (1.0f64 + 10.0 / 2.0).ln(), 1e-12);
    }
    sandbox.expect(2, "solve h.csv --values power").says("no power is negative");
    sandbox.expect(2, "solve h.csv --values db --serving 1,1").says("cells count from 0");
}

#[test]
fn frames_of_zeros_at_the_end_are_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("h.csv", "frame,rx,tx,real,imag\n0,0,0,0,0\n1,0,0,1,1\n2,0,0,0,0\n3,0,0,0,0\n");
    sandbox.expect(2, "solve h.csv").says("--select frame=:2");
    assert_close(&solved(&sandbox, "h.csv --select frame=:2")["uniform"], 3f64.ln() / 2.0, 1e-12);
    assert_close(&solved(&sandbox, "h.csv --select frame=:")["uniform"], 3f64.ln() / 4.0, 1e-12);
}

#[test]
fn watts_come_from_the_transmit_power() {
    let sandbox = case("efficiency-watts");
    sandbox.ok("run m.yaml");
    let run = sandbox.runs("results/m").remove(0);
    assert_close(&run["optimum"], 14.30104, 1e-5);
    let flags = "h.npy --axes user,rx,tx --noise-dbm -96 --circuit-power 0.5 --tx-power-dbm 23";
    assert_close(&solved(&sandbox, flags)["optimum"], 14.30104, 1e-5);
    assert_close(&solved(&sandbox, &format!("{flags} --full-power 1"))["optimum"], 2.8534, 1e-4);
    sandbox.expect(2, &format!("solve {flags},20")).says("--full-power");
    sandbox.expect(2, "run m.yaml --set channel.tx_power_dbm=[23,20]").says("full_power");
}

#[test]
fn a_column_of_powers_beside_phases_is_read_as_powers() {
    let sandbox = Sandbox::new();
    for header in [
        "rx,tx,power,phase",
        "rx,tx,gain (mW),phase (rad)",
        "rx,tx,mag,phase\n-,-,mW,rad",
        "rx,tx,mag,phase\n-,-,W,rad",
    ] {
        sandbox.write("h.csv", format!("{header}\n0,0,4,1\n1,0,9,2\n"));
        assert_close(&solved(&sandbox, "h.csv")["uniform"], 14f64.ln(), 1e-12);
    }
}
