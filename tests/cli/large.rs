//! Large inputs are refused while planning, or run within the memory. `benches/growth.py` has their times.

use crate::sandbox::{SMALL, Sandbox};

#[test]
fn a_comparison_of_every_setting_with_every_other_is_refused() {
    let sweep = |key: &str| format!("sweep: {{{key}: {{from: 0.01, to: 1, count: 400}}}}");
    let (head, _) = SMALL.split_once("algorithms:").unwrap();
    let algorithms =
        format!("[{{kind: mxl, step: 1, label: a, {}}}, {{kind: mxl, step: 1, {}}}]", sweep("step"), sweep("noise"));
    let sandbox = Sandbox::with(&format!("{head}table: {{against: a}}\nalgorithms: {algorithms}"));
    sandbox.expect(2, "run m.yaml --dry-run").says("limit of 100000 comparisons");
}

#[cfg(target_os = "linux")]
#[test]
fn what_the_memory_cannot_hold_is_refused_and_threads_give_way() {
    let sandbox = Sandbox::with(&SMALL.replace("rayleigh", "rayleigh, cross_db: -10"));
    let within = |megabytes: u32, settings: &str| {
        let script = format!("ulimit -v {}; exec \"$0\" run m.yaml {settings}", megabytes * 1000);
        crate::sandbox::reply(sandbox.command("sh").args(["-c", &script, crate::sandbox::PROGRAM]))
    };
    let cells = |count: usize| format!("--set network.cells={count} --set network.users={}", 2 * count);
    assert_eq!(within(2000, &cells(700)).says("one run would take about").code, 2);
    assert_eq!(within(2000, &format!("{} --set runs=300000", cells(2))).says("the results of all runs").code, 2);
    let few_frames = format!("{} --set frames=1 --set runs=1 --jobs 8", cells(140));
    assert_eq!(within(1000, &few_frames).says("of 8 threads work").code, 0);
}
