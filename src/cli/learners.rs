//! The flags that bring a user's own learners. Nothing else starts a program or loads code.

use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::algorithm::CustomLearner;
use crate::algorithm::custom::fingerprint::Fingerprint;
use crate::algorithm::custom::program;
use crate::error::{Result, bad, require};
use crate::input::{paths, shell_word, shortened};

/// What the `mxl` command can do only inside Python.
pub trait Host: Sync {
    /// The words with which a job can start the command again.
    fn launcher(&self) -> Vec<PathBuf>;

    /// The class or function of this name in a file, as a learner.
    fn load(&self, name: &str, file: &Path, class: &str) -> Result<CustomLearner>;

    /// Does the work on so many threads, which are ready to call such learners.
    fn on_threads(&self, threads: usize, work: &(dyn Fn() -> Result<bool> + Sync)) -> Result<bool>;
}

#[derive(clap::Args)]
pub struct Learners {
    /// Run a Python class as {kind: custom, name: NAME}. It needs the command that the Python package brings
    #[arg(long, value_name = "NAME=FILE.py:CLASS")]
    learner: Vec<String>,
    /// Run a program that speaks lines of JSON as {kind: custom, name: NAME}. No shell reads the command
    #[arg(long, value_name = "NAME=COMMAND")]
    learner_command: Vec<String>,
    /// Say that these files hold all of that program's code, so that its runs are stored; such as 'mine=code/*.m'
    #[arg(long, value_name = "NAME=PATTERN")]
    learner_files: Vec<String>,
    /// How long a program may take for one answer
    #[arg(long, value_name = "SECONDS", default_value_t = 60, value_parser = clap::value_parser!(u32).range(1..))]
    learner_timeout: u32,
}

impl Learners {
    /// Loads the Python files. A program is started only when a run needs it.
    pub fn load(&self, host: Option<&dyn Host>) -> Result<Vec<CustomLearner>> {
        let mut learners = Vec::new();
        for (name, place) in named("--learner", "FILE.py:CLASS", &self.learner)? {
            learners.push(python_learner(name, place, host).map_err(|error| error.at(format!("--learner {name}")))?);
        }
        let commands = named("--learner-command", "COMMAND", &self.learner_command)?;
        let files = named("--learner-files", "PATTERN", &self.learner_files)?;
        for (name, _) in &files {
            require!(
                commands.iter().any(|(own, _)| own == name),
                "--learner-files {name}: no --learner-command has this name"
            );
        }
        for (name, command) in commands {
            let patterns: Vec<&str> =
                files.iter().filter(|(own, _)| *own == name).map(|&(_, pattern)| pattern).collect();
            learners.push(self.program_learner(name, command, &patterns)?);
        }
        for (index, learner) in learners.iter().enumerate() {
            let name = learner.name();
            require!(learners[..index].iter().all(|other| other.name() != name), "the learner `{name}` is given twice");
        }
        Ok(learners)
    }

    /// The same flags, for a job's script.
    pub fn shell_words(&self) -> Vec<String> {
        let flags = [
            ("learner", &self.learner),
            ("learner-command", &self.learner_command),
            ("learner-files", &self.learner_files),
        ];
        let given =
            flags.into_iter().flat_map(|(flag, values)| values.iter().map(move |value| format!("--{flag}={value}")));
        let timeout = (!self.learner_command.is_empty()).then(|| format!("--learner-timeout={}", self.learner_timeout));
        given.chain(timeout).map(|word| shell_word(&word)).collect()
    }

    pub fn on_threads(
        &self,
        host: Option<&dyn Host>,
        threads: usize,
        work: impl Fn() -> Result<bool> + Sync,
    ) -> Result<bool> {
        match host.filter(|_| !self.learner.is_empty()) {
            Some(host) => host.on_threads(threads, &work),
            None => work(),
        }
    }

    fn program_learner(&self, name: &str, command: &str, patterns: &[&str]) -> Result<CustomLearner> {
        let words = shlex::split(command).filter(|words| !words.is_empty());
        let words = words
            .ok_or_else(|| bad!("--learner-command {name}: the command is empty, or a quote in it is not closed"))?;
        let fingerprint = if patterns.is_empty() {
            Fingerprint::missing(format!("no `--learner-files {name}=PATTERN` says which files hold all of its code"))
        } else {
            // The script that the command names is easily forgotten.
            let named = words.iter().map(PathBuf::from).filter(|word| word.is_file());
            files_of(patterns)
                .and_then(|files| Fingerprint::of_command(&words, files.into_iter().chain(named).collect()))
                .map_err(|error| error.at(format!("--learner-files {name}")))?
        };
        Ok(program::learner(name, words, Duration::from_secs(self.learner_timeout.into())).covered_by(fingerprint))
    }
}

fn named<'a>(flag: &str, form: &str, values: &'a [String]) -> Result<Vec<(&'a str, &'a str)>> {
    let split = |value: &'a String| {
        let parts = value.split_once('=').filter(|(name, _)| !name.is_empty());
        parts.ok_or_else(|| bad!("{flag}: found `{}`; expected NAME={form}", shortened(value)))
    };
    values.iter().map(split).collect()
}

fn python_learner(name: &str, place: &str, host: Option<&dyn Host>) -> Result<CustomLearner> {
    let (file, class) = place.rsplit_once(':').ok_or_else(|| bad!("found `{place}`; expected FILE.py:CLASS"))?;
    let host = host.ok_or_else(|| {
        bad!("this mxl holds no Python. Install the Python package, and give the same arguments to `python -m mxl`")
    })?;
    host.load(name, &paths::with_home(file.into()), class)
}

fn files_of(patterns: &[&str]) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for &pattern in patterns {
        let path = paths::with_home(pattern.into());
        // A file's own name may look like a pattern.
        let matches = match path.is_file() {
            true => vec![path],
            false => glob::glob(&path.to_string_lossy())
                .into_iter()
                .flatten()
                .flatten()
                .filter(|own| own.is_file())
                .collect(),
        };
        require!(!matches.is_empty(), "no file matches `{pattern}`; for all files of a folder, write FOLDER/**/*");
        files.extend(matches);
    }
    Ok(files)
}
