//! About how many bytes a run takes, and how many the machine has.
//!
//! The estimates follow what the kernels allocate. On large networks they were within a factor of two of the peak.

use super::frames::checkpoints;
use super::instance::sample_frames;
use super::recorder::Checkpoint;
use crate::error::{Result, require};
use crate::experiment::plan::job::Job;
use crate::network::Shape;
use crate::problem::ProblemConfig;

/// What the program takes before any work.
const PROGRAM_BYTES: u64 = 64 << 20;

/// Each subcarrier is a network. A cell has two: one with its own users, and one without them.
fn networks(shape: &Shape) -> u64 {
    (shape.subcarriers * if shape.association.is_some() { 2 * shape.cells() } else { 1 }) as u64
}

/// The gains of one frame, as they were given and whitened.
pub fn of_gains(shape: &Shape) -> u64 {
    networks(shape) * (32 * shape.rx_antennas * shape.columns() + 300 * shape.users() + 1000) as u64
}

/// One run at work, with the search for its reference.
pub fn of_run(shape: &Shape, problem: &ProblemConfig) -> u64 {
    let (rows, columns) = (shape.rx_antennas, shape.columns());
    let areas = covariance_entries(shape, 1);
    let workspace = (24 * rows.next_multiple_of(8) * columns + 384 * columns) as u64 + 16 * areas;
    let decomposition = (64 * rows * columns) as u64;
    let sample = if shape.moves { 32 * sample_frames(shape) * networks(shape) as usize * rows * columns } else { 0 };
    // Beyond the paper's problem, the solver remembers many of its earlier points.
    let has_plain_reference =
        shape.association.is_some() || (problem.is_the_papers(shape) && shape.is_static_narrowband());
    let covariances = covariance_entries(shape, problem.subbands) * if has_plain_reference { 140 } else { 1000 };
    of_gains(shape) + networks(shape) * workspace + decomposition + sample as u64 + covariances
}

/// What the link and a method keep of the frames that are under way.
pub fn of_delay(shape: &Shape, problem: &ProblemConfig, delay: usize) -> u64 {
    delay as u64 * (48 * covariance_entries(shape, problem.subbands) + 200 * shape.users() as u64 + 500)
}

fn covariance_entries(shape: &Shape, subbands: usize) -> u64 {
    (subbands * shape.layout.slots.iter().map(|slot| slot.antennas.pow(2)).sum::<usize>()) as u64
}

/// What is kept of all runs of a job until the results are written.
pub fn of_results(job: &Job, shape: &Shape) -> u64 {
    let trace = checkpoints(job.frames, job.checkpoints_per_decade).len() * size_of::<Checkpoint>();
    let rates = if job.keeps_user_rates || shape.association.is_some() { 32 * shape.users() } else { 0 };
    let covariances = if job.keeps_covariances { 16 * covariance_entries(shape, job.problem.subbands) } else { 0 };
    job.runs as u64 * ((trace + rates + 1000) as u64 + covariances)
}

/// How many runs fit the memory at once, beside the results. It refuses if not even one does.
pub fn runs_that_fit(run_bytes: u64, result_bytes: u64) -> Result<usize> {
    let Some(available) = available() else { return Ok(usize::MAX) };
    let runs = available.saturating_sub(PROGRAM_BYTES + result_bytes) / run_bytes.max(1);
    let gigabytes = |bytes: u64| format!("{:.1} GB", bytes as f64 / 1e9);
    let (what, bytes, remedy) = match run_bytes >= result_bytes {
        true => ("one run", run_bytes, "cells, users, antennas or subcarriers"),
        false => ("the results of all runs", result_bytes, "runs, sweep points, checkpoints or things to `save`"),
    };
    require!(
        runs > 0,
        "{what} would take about {} of memory, and this process may have {} in all; use fewer {remedy}",
        gigabytes(bytes),
        gigabytes(available)
    );
    Ok(runs as usize)
}

/// The least of the machine's memory, `ulimit -v`, and the limits of the control groups, which Slurm and containers set.
#[cfg(target_os = "linux")]
fn available() -> Option<u64> {
    use rustix::process::{Resource, getrlimit};
    let machine = rustix::system::sysinfo();
    let physical = (machine.totalram + machine.totalswap) as usize as u64 * u64::from(machine.mem_unit);
    let groups = std::fs::read_to_string("/proc/self/cgroup").unwrap_or_default();
    let own = groups.lines().find_map(|line| line.strip_prefix("0::/")).unwrap_or_default();
    let limit_of = |group: &std::path::Path| {
        let file = std::path::Path::new("/sys/fs/cgroup").join(group).join("memory.max");
        std::fs::read_to_string(file).ok()?.trim().parse().ok()
    };
    let limits = std::path::Path::new(own).ancestors().filter_map(limit_of);
    limits.chain(getrlimit(Resource::As).current).chain([physical]).min()
}

/// Other systems swap without a fixed limit.
#[cfg(not(target_os = "linux"))]
fn available() -> Option<u64> {
    None
}
