//! The command line: arguments, progress, messages and exit codes.

mod channel_flags;
mod codebook;
mod heartbeat;
mod hypotheses;
mod init;
mod inspect;
mod learners;
mod progress;
mod reproduce;
mod run;
mod sbatch;
mod solve;
mod submit;
mod verify;

use std::ffi::OsString;
use std::io::Write;
use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::process::ExitCode;

use clap::builder::{PathBufValueParser, TypedValueParser};
use clap::{CommandFactory, Parser};

pub use self::learners::Host;
use self::learners::Learners;
use crate::error::{Error, Result};
use crate::experiment::store::provenance;
use crate::input::{overrides, paths};

/// Matrix exponential learning with zeroth-order feedback for the multi-user MIMO uplink.
///
/// Exits with 0 on success, 1 when a run or a claim fails, and 2 on bad input.
#[derive(Parser)]
#[command(name = "mxl", version)]
enum Command {
    /// Run the experiments that manifests describe
    Run(run::RunArguments),
    /// Check the paper's theorems empirically
    Verify(verify::VerifyArguments),
    /// Draw the paper's figures and ours again, or some of them
    Reproduce(reproduce::ReproduceArguments),
    /// Find the certified optimum of a channel in a file
    Solve(solve::Solve),
    /// List the variables, shapes and magnitudes of a channel file
    Inspect(inspect::Inspect),
    /// Draw the figures and the report again from stored results
    Report {
        /// The output folder of an earlier run
        dir: PathBuf,
        #[command(flatten)]
        consent: Consent,
    },
    /// Send a manifest to Slurm, as a job array and a job that assembles it
    Submit(submit::SubmitArguments),
    /// Write out the bundled manifests and their schemas
    Init {
        #[arg(default_value = ".")]
        dir: PathBuf,
    },
    /// Print the JSON Schema of a manifest
    Schema {
        /// That of a claim for `mxl verify`
        #[arg(long)]
        claim: bool,
    },
    /// Print the precoders of `kind: codebook` as CSV, to check them against another source
    #[command(hide = true)]
    Codebook,
    /// Print a completion script for a shell
    Completions { shell: clap_complete::Shell },
}

/// Whether everything that was run came out as it should.
type Success = bool;

/// The `mxl` program.
pub fn main() -> ExitCode {
    ExitCode::from(main_with(std::env::args_os().collect(), None))
}

/// The same with other arguments, and perhaps inside Python.
pub fn main_with(arguments: Vec<OsString>, host: Option<&dyn Host>) -> u8 {
    let words = provenance::command_of(arguments.iter().skip(1).map(|word| word.to_string_lossy().into_owned()));
    let command = Command::parse_from(arguments);
    heartbeat::start();
    // A write past `ulimit -f` then fails with a message, where the signal would kill the program in mid-file.
    #[cfg(unix)]
    let _ = signal_hook::flag::register(signal_hook::consts::SIGXFSZ, std::sync::Arc::default());
    let outcome = match command {
        Command::Run(arguments) => run::run(&arguments, &words, host),
        Command::Verify(arguments) => verify::verify(&arguments, &words, host),
        Command::Reproduce(arguments) => reproduce::reproduce(&arguments, &words),
        Command::Solve(arguments) => solve::solve(&arguments),
        Command::Inspect(arguments) => inspect::inspect(&arguments),
        Command::Report { dir, consent } => run::report(&dir, consent),
        Command::Submit(arguments) => submit::submit(&arguments, host),
        Command::Init { dir } => init::init(&dir),
        Command::Schema { claim } => print(init::schema_text(claim)).map(|()| true),
        Command::Codebook => codebook::list(),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "mxl", &mut script);
            print(String::from_utf8_lossy(&script)).map(|()| true)
        }
    };
    match outcome {
        Ok(success) => u8::from(!success),
        Err(error) => {
            remark(format!("error: {error}"));
            if matches!(error, Error::Input(_)) { 2 } else { 1 }
        }
    }
}

/// A result, on stdout. A reader that has had enough, such as `head`, is no error.
fn print(text: impl std::fmt::Display) -> Result<()> {
    heartbeat::note_output();
    match writeln!(std::io::stdout(), "{text}") {
        Err(error) if error.kind() != std::io::ErrorKind::BrokenPipe => {
            Err(Error::writing("standard output".as_ref())(error))
        }
        _ => Ok(()),
    }
}

/// Progress or a warning, on stderr.
fn remark(text: impl std::fmt::Display) {
    heartbeat::note_output();
    // There is nowhere left to report that this failed.
    let _ = writeln!(std::io::stderr(), "{text}");
}

/// For a path after `=`, where a shell leaves `~` alone.
fn path_parser() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(paths::with_home)
}

#[derive(Clone, Copy, clap::Args)]
struct Threads {
    /// Threads to use [default: all cores]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Threads {
    /// 0 for all cores.
    fn count(self) -> usize {
        self.jobs.map_or(0, NonZeroUsize::get)
    }
}

#[derive(Clone, Copy, clap::Args)]
struct Consent {
    /// Replace what would be refused: another study, an edited or foreign file, or runs that cannot be computed again
    #[arg(long)]
    overwrite: bool,
}

#[derive(Default, clap::Args)]
struct Overrides {
    /// Override a key, such as runs=4 or algorithms.tuned.step.scale=0.5
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
}

impl Overrides {
    fn apply<T>(&self, mut target: T, set: impl Fn(T, &str, &str) -> Result<T>) -> Result<T> {
        for assignment in &self.set {
            let (key, value) = overrides::split(assignment)?;
            target = set(target, key, value)?;
        }
        Ok(target)
    }
}
