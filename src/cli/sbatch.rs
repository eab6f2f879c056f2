//! Calls of sbatch, and the options of its that a user passes on.

use std::io::Write;
use std::process::{Command, Stdio};

use super::remark;
use crate::error::{Result, bad, require};

/// It would make every job an array.
const ARRAY_VARIABLE: &str = "SBATCH_ARRAY_INX";

pub struct Job {
    pub id: String,
    /// Where it went, if Slurm had a choice.
    pub cluster: Option<String>,
    pub has_succeeded: bool,
}

impl Job {
    /// The options of a job that starts once this one has succeeded, and is cancelled if it fails.
    pub fn options_to_follow(&self) -> Vec<String> {
        // A job can depend only on one of its own cluster.
        let mut options = Vec::from_iter(self.cluster.as_ref().map(|cluster| format!("--clusters={cluster}")));
        options.extend([format!("--dependency=afterok:{}", self.id), "--kill-on-invalid-dep=yes".to_owned()]);
        options
    }
}

/// None if sbatch refused the job, which it explains itself.
pub fn submit(options: &[String], script: &str) -> Result<Option<Job>> {
    let call = || {
        let mut child = Command::new("sbatch")
            .arg("--parsable")
            .args(options)
            .env_remove(ARRAY_VARIABLE)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()?;
        // An sbatch that rejects its options exits without reading; its own message is the useful one.
        let _ = child.stdin.take().map(|mut input| writeln!(input, "#!/bin/sh\n{script}"));
        child.wait_with_output()
    };
    let output = call().map_err(|error| {
        bad!("cannot run sbatch: {error}; `mxl submit` needs Slurm, and elsewhere `mxl run --shard I/N` does the same")
    })?;
    let job = |line: &str| {
        let mut words = line.trim().split(';').map(str::to_owned);
        let id = words.next().filter(|id| id.parse::<u64>().is_ok())?;
        Some(Job { id, cluster: words.next(), has_succeeded: output.status.success() })
    };
    let job = String::from_utf8_lossy(&output.stdout).lines().rev().find_map(job);
    if job.is_none() && output.status.success() {
        remark("error: sbatch gave no job id, so no job can wait for this one; `squeue` shows whether it is queued");
    } else if job.is_none() {
        remark("error: sbatch did not accept the job");
    }
    Ok(job)
}

/// The most tasks that an array may have here, if Slurm says.
pub fn max_array_size() -> Option<usize> {
    let output = Command::new("scontrol").args(["show", "config"]).output().ok()?;
    let setting = |line: &str| line.strip_prefix("MaxArraySize")?.trim_start_matches([' ', '=']).trim().parse().ok();
    String::from_utf8_lossy(&output.stdout).lines().find_map(setting)
}

/// Takes an option out of `words`, in any of its spellings, and gives its last value.
pub fn take(words: &mut Vec<String>, short: &str, long: &str) -> Option<String> {
    let mut value = None;
    let mut rest = std::mem::take(words).into_iter();
    while let Some(word) = rest.next() {
        let (name, attached) = word.split_once('=').map_or((word.as_str(), None), |(name, value)| (name, Some(value)));
        // sbatch takes any start of a long option that no other has.
        let is_long = name.starts_with("--") && long.starts_with(name) && name.len() + 3 >= long.len();
        if word == short || (is_long && attached.is_none()) {
            value = rest.next();
        } else if let Some(attached) = attached.filter(|_| is_long).or(word.strip_prefix(short)) {
            value = Some(attached.to_owned());
        } else {
            words.push(word);
        }
    }
    value
}

/// Takes `--quiet` out of `words`. With it, sbatch prints no job id, which the next job needs.
pub fn drop_quiet(words: &mut Vec<String>) {
    words.retain(|word| !(word == "-Q" || (word.starts_with("--qu") && "--quiet".starts_with(word.as_str()))));
}

/// The `%N` of an array that the user asks for, whose indices can only be those of all shards.
pub fn take_throttle(words: &mut Vec<String>, shards: usize) -> Result<String> {
    let given = take(words, "-a", "--array");
    let is_flag = given.is_some();
    let array = given.or_else(|| std::env::var(ARRAY_VARIABLE).ok()).unwrap_or_default();
    let (indices, throttle) = array.split_at(array.find('%').unwrap_or(array.len()));
    let all = format!("0-{}", shards - 1);
    require!(
        !is_flag || indices.is_empty() || indices == all || (shards == 1 && indices == "0"),
        "--array={array}: with --shards {shards} the array is {all}; to run at most N tasks at once, give --array={all}%N"
    );
    Ok(throttle.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_quiet_is_dropped() {
        let mut words = ["-Q", "--qos=a", "--quiet", "--qui", "-q", "quiet"].map(str::to_owned).to_vec();
        drop_quiet(&mut words);
        assert_eq!(words, ["--qos=a", "-q", "quiet"]);
    }

    #[test]
    fn the_array_is_taken_out_in_every_spelling() {
        for spelling in ["--array=0-3%2", "--array 0-3%2", "-a 0-3%2", "-a0-3%2", "--arr=%2"] {
            let mut words: Vec<String> = format!("--account=a {spelling} -A b").split(' ').map(str::to_owned).collect();
            assert_eq!(take_throttle(&mut words, 4).unwrap(), "%2");
            assert_eq!(words, ["--account=a", "-A", "b"]);
        }
        assert!(take_throttle(&mut vec!["--array=1-4".to_owned()], 4).is_err());
    }
}
