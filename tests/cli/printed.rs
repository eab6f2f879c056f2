//! What a person reads first: the terminal's table, the lines of `mxl reproduce`, and the hints after a slip.

use crate::sandbox::{SMALL, Sandbox, number};

const SWEPT: &str = "
runs: 8
frames: 100
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: codebook}, {kind: iwf}]
sweep: {channel.snr_db: [0, 10, 20]}
table: {statistic: mean, against: iwf}
";

fn width(text: &str) -> usize {
    text.lines().map(|line| line.chars().count()).max().unwrap()
}

fn words_of_row<'a>(table: &'a str, name: &str) -> Vec<&'a str> {
    table.lines().find(|line| line.trim_start().starts_with(name)).unwrap().split_whitespace().skip(1).collect()
}

#[test]
fn the_only_swept_key_gets_a_column_for_each_value() {
    let sandbox = Sandbox::with(SWEPT);
    let printed = sandbox.ok("run m.yaml --out o").stdout;
    assert_eq!(words_of_row(&printed, "channel.snr_db"), ["0", "10", "20"]);
    let runs = sandbox.runs("o");
    for (cell, of_point) in words_of_row(&printed, "codebook").iter().zip(runs.chunks(16)) {
        let mean = of_point[..8].iter().map(|run| number(&run["rate"]["transmitted"])).sum::<f64>() / 8.0;
        assert_eq!(*cell, format!("{mean:.2}"));
    }
    assert_eq!(sandbox.read("o/table.tex").matches("optimum").count(), 1);
    sandbox.ok("run m.yaml --out o --set table.across=none").says("codebook (channel.snr_db=10)");
    sandbox.expect(2, "run m.yaml --out o --set table.across=frames").says("table.across").says("channel.snr_db");
}

#[test]
fn no_study_prints_more_than_100_columns() {
    let long_label =
        SWEPT.replace("{kind: iwf}]", &format!("{{kind: iwf}}, {{kind: swf, label: {}}}]", "long_".repeat(18)));
    let many_values = SWEPT.replace("[0, 10, 20]", "{from: -60, to: 60, step: 5}");
    let two_keys = SWEPT.replace("20]}", "20], network.users: [2, 3]}");
    for manifest in [SWEPT, &long_label, &many_values, &two_keys] {
        let sandbox = Sandbox::with(manifest);
        for setting in ["table.across=none", "table.across=channel.snr_db", "save=[rates]"] {
            let printed = sandbox.ok(&format!("run m.yaml --out o --set {setting}")).stdout;
            assert!(width(&printed) <= 100, "{printed}");
        }
    }
}

#[test]
fn the_bundled_comparison_fits_one_screen() {
    let reply = Sandbox::new().ok("run rate-vs-snr --set frames=100");
    let messages = reply.stderr.lines().filter(|line| !line.starts_with('…') && !line.starts_with("warning"));
    assert!(reply.stdout.lines().count() + messages.count() <= 24 && width(&reply.stdout) <= 100, "{}", reply.stdout);
}

#[test]
fn one_figure_is_drawn_again_and_the_others_stay() {
    let sandbox = Sandbox::new();
    let printed = sandbox.ok("reproduce fig3 --quick --out o").stdout;
    let first_words: Vec<&str> = printed.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(first_words, ["fig3.svg", "fig3-slopes.svg", "The"]);
    let figure = sandbox.read("o/fig3.svg");
    assert!(figure.contains("Quick version"), "{printed}");
    sandbox.ok("reproduce overloaded --quick --out o");
    assert_eq!(sandbox.read("o/fig3.svg"), figure);
    let index = sandbox.read("o/index.html");
    assert!(index.contains("fig3.svg") && index.contains("K times slower") && index.contains("overloaded.svg"));
    assert!(!index.contains("fig4"));
    sandbox.expect(2, "reproduce fig33 --quick --out o").says("the nearest is `fig3`");
}

#[test]
fn a_nearest_key_is_offered_only_when_it_is_near() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.expect(2, "run m.yaml --set frmaes=3").says("the nearest is `frames`");
    for key in ["colour", "iterations", "x"] {
        let reply = sandbox.expect(2, &format!("run m.yaml --set {key}=3"));
        assert!(reply.stderr.contains("allowed: ") && !reply.stderr.contains("nearest"), "{}", reply.stderr);
    }
}
