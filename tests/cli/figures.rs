//! What makes a figure fit to submit: bands that compare methods, and labels for LaTeX.

use crate::sandbox::{Sandbox, number};

const RATES: &str = "
runs: 9
frames: 50
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: uniform}, {kind: iwf}]
sweep: {channel.snr_db: [0, 10]}
figures: [{name: f, x: channel.snr_db, y: rate}]
";

/// The distance between the quartiles of nine values.
fn spread(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[6] - values[2]
}

#[test]
fn a_band_leaves_out_the_spread_between_channels_that_all_methods_share() {
    let sandbox = Sandbox::with(RATES);
    let first_point = |setting: &str| {
        sandbox.ok(&format!("run m.yaml --out o{setting}"));
        let point = &sandbox.rows("o/f.csv")[0];
        let [median, low, high] = ["median", "low", "high"].map(|column| point[column].parse::<f64>().unwrap());
        (median, high - low)
    };
    let (paired, unpaired) = (first_point(""), first_point(" --set figures.0.paired=false"));
    let rates: Vec<f64> = sandbox.runs("o").iter().map(|run| number(&run["rate"]["transmitted"])).collect();
    let less_the_shared = (0..9).map(|run| (rates[run] - rates[9 + run]) / 2.0).collect();
    assert_eq!(paired.0, unpaired.0);
    assert!((paired.1 - spread(less_the_shared)).abs() < 1e-4, "{paired:?}");
    assert!((unpaired.1 - spread(rates[..9].to_vec())).abs() < 1e-4, "{unpaired:?}");
    assert!(paired.1 < unpaired.1 / 2.0);
}

#[test]
fn only_the_tex_keys_reach_latex_as_they_are_written() {
    let labelled = RATES.replace("{kind: iwf}", r"{kind: iwf, label: '$a$', tex_label: '$\beta_t$'}");
    let sandbox = Sandbox::with(&labelled.replace("y: rate", r"y: rate, y_label: 'In $', tex_x_label: '$\rho$ (dB)'"));
    sandbox.ok("run m.yaml --out o --set table.against=$a$").says("$a$");
    let [drawing, figure, table] = ["f.svg", "f.tex", "table.tex"].map(|name| sandbox.read(&format!("o/{name}")));
    assert!(
        drawing.contains("$a$")
            && drawing.contains("In $")
            && !drawing.contains(r"\beta")
            && !drawing.contains(r"\rho")
    );
    assert!(figure.contains(r"$\beta_t$") && figure.contains(r"$\rho$ (dB)") && !figure.contains("In $"), "{figure}");
    assert!(table.contains(r"$\beta_t$") && !table.contains("$a$"), "{table}");
}

#[test]
fn each_optimum_is_named_by_its_channel_and_not_by_a_method() {
    let sandbox = Sandbox::with(&RATES.replace("10]}", "10], network.users: [2, 3]}"));
    sandbox.ok("run m.yaml --out o --set figures.0.baselines=true");
    let drawing = sandbox.read("o/f.svg");
    assert!(drawing.contains("optimum, users = 3") && !drawing.contains("optimum for"));
}

#[test]
fn a_slip_in_a_swept_key_is_not_blamed_on_its_figure() {
    let sandbox = Sandbox::with(&RATES.replace("{channel.snr_db: [", "{channel.snr: ["));
    sandbox.expect(2, "run m.yaml").says("unknown key `snr`; the nearest is `snr_db`");
}
