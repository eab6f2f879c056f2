//! Nothing is dropped or disguised on its way to the reader.

use crate::cases::case;
use crate::sandbox::{SMALL, Sandbox, assert_close};

/// The places across the page of the first curve's markers, which are circles. The legend's comes last, and is left out.
pub fn circles(svg: &str) -> Vec<i32> {
    let lines = svg.split("stroke-width=\"9\" points=\"").skip(1).map(|rest| rest.split('"').next().unwrap());
    let closed = lines
        .map(|line| line.split_whitespace().collect::<Vec<_>>())
        .filter(|points| points.len() == 18 && points[0] == points[16]);
    let mut places: Vec<i32> = closed.map(|points| points[0].split(',').next().unwrap().parse().unwrap()).collect();
    places.pop();
    places
}

fn is_evenly_spaced(places: &[i32]) -> bool {
    places.windows(3).all(|three| (three[2] - 2 * three[1] + three[0]).abs() <= 2)
}

/// The cell of the printed table's first row that ends under the end of this heading.
fn cell(table: &str, heading: &str) -> String {
    let lines: Vec<&str> = table.lines().collect();
    let end = lines[0].find(heading).unwrap_or_else(|| panic!("no `{heading}` in {table}")) + heading.len();
    let row: String = lines[1].chars().take(end).collect();
    row.rsplit("  ").next().unwrap().to_owned()
}

#[test]
fn decibels_stand_on_a_linear_axis_with_every_point() {
    let sandbox = case("snr-axis");
    for (values, count) in [("{from:\t-10,to:\t30,step:\t5}", 9), ("[1,11,21,31]", 4)] {
        let reply = sandbox.ok(&format!("run m.yaml --out o --set sweep={{channel.snr_db:\t{values}}}"));
        assert!(!reply.stderr.contains("warning"), "{}", reply.stderr);
        let places = circles(&sandbox.read("o/rate.svg"));
        assert!(places.len() == count && is_evenly_spaced(&places), "{places:?}");
    }
}

#[test]
fn a_swept_axis_is_logarithmic_only_if_its_values_are_positive_and_far_apart() {
    let sandbox = Sandbox::with(&format!("{SMALL}figures: [{{name: f, x: noise, algorithms: [mxl0+]}}]"));
    for values in ["[0.001,0.01,0.1,1]", "[0,0.5,1,1.5]", "[0.2,0.4,0.6,0.8]"] {
        sandbox.ok(&format!("run m.yaml --out o --set algorithms.1.sweep={{noise:\t{values}}}"));
        let places = circles(&sandbox.read("o/f.svg"));
        assert!(places.len() == 4 && is_evenly_spaced(&places), "{values}: {places:?}");
    }
}

#[test]
fn points_that_a_chosen_axis_hides_are_counted() {
    let sandbox = case("snr-axis");
    sandbox.ok("run m.yaml --out o --set figures.0.log=x --set figures.0.baselines=no").says("3 points are not drawn");
    assert!(sandbox.read("o/rate.svg").contains("3 points are at or below 0, and not drawn"));
    sandbox.ok("run m.yaml --out o --set figures.0.x_range=[-7,22]").says("3 points are outside `x_range`");
    sandbox.ok("run m.yaml --out o --set figures.0.guides=[1]").says("the guides are not drawn");
}

#[test]
fn points_without_a_value_are_counted() {
    let sandbox = Sandbox::with(&format!("{SMALL}figures: [{{name: f, x: step}}]"));
    sandbox
        .expect(1, "run m.yaml --set algorithms.1.sweep={step:\t[1e-3,1e300]}")
        .says("1 point is not drawn, as runs failed there and count as the worst: `mxl0+`")
        .says("runs of `iwf` are not drawn, as their sweep has no `step`");
    // With one antenna nothing can be gained, so the whole figure is in nats and keeps those points.
    sandbox.ok("run m.yaml --set figures.0.x=network.tx_antennas --set sweep={network.tx_antennas:\t[1,2]}");
    assert_eq!(sandbox.rows("results/m/f.csv").iter().filter(|row| row["unit"] == "nats").count(), 4);
}

#[test]
fn each_channel_of_a_figure_has_its_own_baselines() {
    let sandbox = Sandbox::with(&format!("{SMALL}figures: [{{name: f, y: rate, baselines: true}}]"));
    let baselines = |arguments: &str| {
        sandbox.ok(&format!("run m.yaml --out o{arguments}"));
        sandbox.read("o/f.csv").lines().filter(|line| line.contains("uniform")).count() / 2
    };
    assert_eq!([baselines(""), baselines(" --set sweep={channel.snr_db:\t[0,10]}")], [1, 2]);
}

#[test]
fn a_negative_gap_is_printed_and_drawn_as_negative() {
    let sandbox = case("negative-gap-printed");
    let reply = sandbox.ok("run m.yaml --out o --set figures=[{name:\tf,of:\ttransmitted}]");
    assert_eq!(cell(&reply.stdout, "gap"), "-0.282");
    let drawing = sandbox.read("o/f.svg");
    assert!(drawing.contains("−0.") && !drawing.contains("precision floor") && !reply.stderr.contains("warning"));
    sandbox.ok("run m.yaml --out o --set figures=[{name:\tf,of:\ttransmitted,log:\txy}]").says("points are not drawn");
    assert!(!sandbox.read("o/f.svg").contains("precision floor"));
}

#[test]
fn the_report_shows_what_was_transmitted_beside_the_rate_of_the_last_iterate() {
    let sandbox = case("negative-gap-printed");
    let printed = sandbox.ok("run symmetric.yaml --out o --set table.of=last").stdout;
    assert_eq!(cell(&printed, "rate: last"), "0.8243");
    assert!(sandbox.read("o/report.html").contains("<td>1.6094</td>"));
}

#[test]
fn on_a_moving_channel_the_rates_are_those_realised_and_the_gaps_are_frame_by_frame() {
    let sandbox = case("transmitted-rate");
    let printed = sandbox.ok("run m.yaml --out o --set figures=[{name:\tf,y:\tgap,of:\ttransmitted}]").stdout;
    assert_eq!(cell(&printed, "rate: transmitted"), "7.8667");
    let run = &sandbox.runs("o")[0];
    assert_close(&run["rate"]["transmitted"], 7.8667, 1e-4);
    let initial_gap = run["optimum"].as_f64().unwrap() - run["uniform"].as_f64().unwrap();
    let gap = run["relative_gap"]["transmitted"].as_f64().unwrap() * initial_gap;
    assert!((run["optimum"].as_f64().unwrap() - gap - 4.3653).abs() < 1e-4, "{run}");
    let mut traces = csv::Reader::from_path(sandbox.path("o/traces.csv")).unwrap();
    let first: std::collections::HashMap<String, String> = traces.deserialize().next().unwrap().unwrap();
    for column in ["rate_transmitted", "rate_mean"] {
        assert!((first[column].parse::<f64>().unwrap() - 0.8443).abs() < 1e-4, "{first:?}");
    }

    let drawn = || ["f.csv", "table.csv"].map(|name| sandbox.read(&format!("o/{name}")));
    let before = drawn();
    assert_eq!(sandbox.ok("report o").stderr, "");
    assert_eq!(drawn(), before);
}

#[test]
fn every_method_is_warned_by_what_it_transmits() {
    let sandbox = case("below-uniform");
    sandbox.ok("run m.yaml --out o").says("mxl0-auto: 16 of 16 runs ended below the uniform rate, transmitting up to");
    for run in sandbox.runs("o") {
        let loss = run["uniform_transmitted"].as_f64().unwrap() - run["rate"]["transmitted"].as_f64().unwrap();
        let stated = run["warning"].as_str().map(|warning| warning.split(" nats").next().unwrap().rsplit(' ').next());
        assert_eq!(stated.is_some(), loss > 0.0, "{run}");
        assert!(stated.flatten().is_none_or(|stated| (stated.parse::<f64>().unwrap() / loss - 1.0).abs() < 0.01));
    }
    // A method that stays at uniform loses nothing, however the last frames fade.
    sandbox.ok("run m.yaml --out o --set frames=50 --set algorithms=[{kind:\tmxl,step:\t1e-30}]");
    assert!(sandbox.runs("o").iter().all(|run| run["warning"].is_null()));
}

#[test]
fn a_failure_comes_before_any_number_of_milder_warnings() {
    let sandbox = Sandbox::with(&format!("{SMALL}figures: []"));
    let steps: Vec<String> = (1..=15).map(|step| format!("{step}e-20")).collect();
    let entry = format!("{{kind:\tmxl0+,radius:\t0.4,step:\t1,sweep:\t{{step:\t[{},1e300]}}}}", steps.join(","));
    let reply = sandbox.expect(1, &format!("run m.yaml --set channel.snr_db=20 --set algorithms=[{entry}]"));
    let warnings: Vec<&str> = reply.stderr.lines().filter(|line| line.starts_with("warning")).collect();
    assert!(warnings[0].contains("3 of 3 runs failed") && warnings[12].contains("and 4 more"), "{warnings:#?}");
}
