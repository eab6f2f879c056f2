//! How and when: all that differs between two executions of one manifest. Reports show it and are shared, so it names
//! neither the user nor the machine.

use std::path::Path;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::drafts::Drafts;
use super::folder::{FORMAT, Folder};
use crate::error::{Result, bad};
use crate::experiment::runs::outcome::FrameTime;
use crate::input::private::without_home;

/// A digest of the code that decides numbers, the locked dependencies, the compiler and its settings.
pub const BUILD: &str = env!("MXL_BUILD");
pub const FILE: &str = "provenance.json";
const PROGRAM: &str = "mxl";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Provenance {
    pub format: u32,
    pub version: String,
    pub build: String,
    pub compiler: String,
    pub target: String,
    pub instruction_set: String,
    /// The `mxl` command with its arguments. It is empty in another program, whose arguments may hold secrets.
    pub command: Vec<String>,
    /// UTC.
    pub started: String,
    pub seconds: f64,
    pub threads: usize,
    pub computed: usize,
    pub reused: usize,
    /// What was read, and warnings about it.
    pub notes: Vec<String>,
    /// With `timing: true`, one for each run of the summary.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub frame_times: Vec<Option<FrameTime>>,
}

impl Provenance {
    pub fn now(command: &[String]) -> Self {
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            build: BUILD.to_owned(),
            compiler: env!("MXL_COMPILER").to_owned(),
            target: env!("MXL_TARGET").to_owned(),
            instruction_set: crate::linalg::lanes::instruction_set().to_owned(),
            command: command.to_vec(),
            started: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            threads: rayon::current_num_threads(),
            ..Self::default()
        }
    }

    pub fn write(&self, drafts: &mut Drafts) -> Result<()> {
        drafts.write_with(FILE, |writer| Ok(serde_json::to_writer(writer, self)?))
    }

    pub fn read(folder: &Folder) -> Result<Self> {
        let path = folder.path(FILE);
        let bytes = std::fs::read(&path).map_err(|error| bad!("{}: {error}", path.display()))?;
        let stored: Self = serde_json::from_slice(&bytes).map_err(|error| bad!("{}: {error}", path.display()))?;
        // Formats 1 and 2 have the whole command line of any program.
        let is_mxl = |program: &String| Path::new(program).file_stem().is_some_and(|stem| stem == PROGRAM);
        let command = match stored.command.split_first() {
            Some((program, arguments)) if is_mxl(program) => command_of(arguments.iter().cloned()),
            _ => Vec::new(),
        };
        let notes = stored.notes.iter().map(|note| without_home(note)).collect();
        Ok(Self { command, notes, ..stored })
    }
}

/// The command with these arguments, without the folder in which the program is installed. A learner's own command may
/// hold secrets, so only the learner's name is kept.
pub fn command_of(arguments: impl Iterator<Item = String>) -> Vec<String> {
    const FLAG: &str = "--learner-command";
    let mut words = vec![PROGRAM.to_owned()];
    for word in arguments {
        let kept_parts = match word.starts_with(FLAG) {
            true => 2,
            false if words.last().is_some_and(|last| last == FLAG) => 1,
            false => usize::MAX,
        };
        let hidden_from = word.match_indices('=').nth(kept_parts - 1).map(|(place, _)| place);
        words.push(hidden_from.map_or_else(|| without_home(&word), |place| format!("{}=…", &word[..place])));
    }
    words
}
