use crate::sandbox::{SMALL, Sandbox};
use crate::shown::circles;

#[test]
fn labels_stay_text_in_every_file() {
    let sandbox = Sandbox::with(SMALL);
    let reply = sandbox.call(&[
        "run",
        "m.yaml",
        "--out",
        "o",
        "--set",
        "algorithms.0.label='<b>&\"'",
        "--set",
        "algorithms.1.label==1+1",
    ]);
    assert_eq!(reply.code, 0, "{}", reply.stderr);
    for name in ["o/report.html", "o/convergence.svg"] {
        let text = sandbox.read(name);
        assert!(text.contains("&lt;b&gt;&amp;&quot;") && !text.contains("<b>"), "{name}");
    }
    for name in ["o/traces.csv", "o/table.csv", "o/convergence.csv"] {
        let rows = csv::Reader::from_path(sandbox.path(name)).unwrap().into_records();
        let mut labels: Vec<String> = rows.map(|row| row.unwrap()[0].to_owned()).collect();
        labels.dedup();
        assert_eq!(labels, ["<b>&\"", "'=1+1"], "{name}");
    }
    assert_eq!(sandbox.runs("o")[3]["algorithm"], "=1+1");
}

#[test]
fn report_draws_the_same_again_and_follows_an_edited_figure() {
    let figures = "timing: true\nsweep: {network.users: [2, 3]}\nfigures: [{name: a, x: feedback, guides: [-0.5]}, {name: b, x: network.users, y: time_per_frame, of: [total, learner]}]";
    let sandbox = Sandbox::with(&format!("{SMALL}{figures}"));
    sandbox.ok("run m.yaml --out o");
    let drawn =
        || ["a.svg", "b.svg", "b.csv", "table.csv", "report.html"].map(|name| sandbox.read(&format!("o/{name}")));
    let first = drawn();
    assert!(first[2].contains("mxl0+, learner only") && !first[2].contains("iwf, learner"));
    let times = crate::sandbox::json(&sandbox.read("o/provenance.json"))["frame_times"][3].clone();
    let share = times["learner"].as_f64().unwrap() / times["total"].as_f64().unwrap();
    assert!(0.0 < share && share < 1.0, "the learner's time is a part of the frame's: {times}");
    std::fs::remove_dir_all(sandbox.path("o/mxl-store")).unwrap();
    sandbox.ok("report o");
    assert_eq!(drawn(), first);
    sandbox.write(
        "o/manifest.resolved.yaml",
        sandbox.read("o/manifest.resolved.yaml").replace("- name: a\n", "- name: a\n  y: gap\n"),
    );
    sandbox.ok("report o");
    assert!(sandbox.read("o/a.svg").contains("Gap, transmitted (nats)"));
}

#[test]
fn a_figure_holds_the_median_and_quartiles_of_the_runs() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out o --set runs=5");
    let mut gaps: Vec<f64> =
        sandbox.runs("o")[5..].iter().map(|run| run["relative_gap"]["transmitted"].as_f64().unwrap()).collect();
    gaps.sort_by(f64::total_cmp);
    assert!(
        sandbox
            .read("o/convergence.csv")
            .ends_with(&format!("mxl0+,300.0,{:.5e},{:.5e},{:.5e}\n", gaps[2], gaps[1], gaps[3]))
    );
}

#[test]
fn the_table_gives_the_cost_of_reaching_each_target() {
    let sandbox = Sandbox::with(
        "frames: 9\nchannel: {model: inline, users: [[[2, 0], [0, 1]]]}\nalgorithms: [{kind: iwf}, {kind: mxl, step: 1.0e-9}]",
    );
    sandbox.ok("run m.yaml --out o");
    let rows = sandbox.rows("o/table.csv");
    let columns = ["frames_to_0.1", "feedback_to_0.1", "frames_to_0.01", "feedback_to_0.01"];
    assert_eq!(
        [0, 1].map(|row| columns.map(|column| rows[row][column].as_str()).join(",")),
        ["2.0,8.0,2.0,8.0", ",,,"]
    );
    // IWF loses the whole gap in the first of its nine frames, and nothing after.
    assert!((rows[0]["relative_gap_mean"].parse::<f64>().unwrap() - 1.0 / 9.0).abs() < 1e-12);
}

#[test]
fn a_gap_under_the_optimums_tolerance_is_printed_as_such_and_stored_as_a_number() {
    let sandbox = Sandbox::with(SMALL);
    let printed = sandbox.ok("run m.yaml --out o --set runs=6").stdout;
    assert_eq!(printed.lines().nth(1).unwrap().matches("< 1e-9").count(), 1, "{printed}");
    assert!(sandbox.read("o/report.html").contains("<td>&lt; 1e-9</td>"));
    assert!(!sandbox.read("o/table.csv").contains('<'));
}

#[test]
fn degenerate_figures_are_still_drawn() {
    let sandbox = Sandbox::with(&format!(
        "{SMALL}figures: [{{name: a, of: last}}, {{name: b, y: rate, log: none, baselines: true}}, {{name: c, y: gap, y_range: [1.0e+5, 1.0e+6]}}]"
    ));
    sandbox.ok("run m.yaml --out o --set frames=1 --set runs=1");
    assert_eq!(circles(&sandbox.read("o/a.svg")).len(), 1);
    sandbox.ok("run m.yaml --out o");
    assert!(sandbox.read("o/a.svg").contains("precision floor"));
}

#[test]
fn a_report_has_only_mxls_own_command_and_no_host() {
    let sandbox = Sandbox::with(SMALL);
    sandbox.ok("run m.yaml --out o");
    assert!(sandbox.read("o/report.html").contains("<dd>mxl run m.yaml --out o</dd>"));
    let mut provenance = crate::sandbox::json(&sandbox.read("o/provenance.json"));
    assert!(provenance.get("host").is_none());

    // Earlier releases stored these.
    provenance["host"] = "marked-host".into();
    for (command, is_shown) in [(["/marked/bin/mxl", "run"], true), (["python", "--token=marked"], false)] {
        provenance["command"] = command.as_slice().into();
        sandbox.write("o/provenance.json", provenance.to_string());
        sandbox.ok("report o");
        let page = sandbox.read("o/report.html");
        assert!(!page.contains("marked"));
        assert_eq!(page.contains("<dt>Command</dt>"), is_shown);
    }
}
