//! Who, where and when: all that differs between two executions of one manifest.

use std::time::SystemTime;

use serde::{Deserialize, Serialize};

use super::folder::{FORMAT, Folder};
use crate::error::{Result, bad};
use crate::experiment::runs::outcome::FrameTime;

/// A digest of the code that decides numbers, the locked dependencies, the compiler and its settings.
pub const BUILD: &str = env!("MXL_BUILD");
pub const FILE: &str = "provenance.json";

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(default)]
pub struct Provenance {
    pub format: u32,
    pub version: String,
    pub build: String,
    pub compiler: String,
    pub target: String,
    pub instruction_set: String,
    pub host: String,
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
    pub fn now() -> Self {
        let host = std::fs::read_to_string("/proc/sys/kernel/hostname").ok();
        let host = host.or_else(|| ["HOSTNAME", "COMPUTERNAME"].iter().find_map(|name| std::env::var(name).ok()));
        Self {
            format: FORMAT,
            version: env!("CARGO_PKG_VERSION").to_owned(),
            build: BUILD.to_owned(),
            compiler: env!("MXL_COMPILER").to_owned(),
            target: env!("MXL_TARGET").to_owned(),
            instruction_set: crate::linalg::lanes::instruction_set().to_owned(),
            host: host.map_or_else(|| "unknown".to_owned(), |host| host.trim().to_owned()),
            command: std::env::args_os().map(|argument| argument.to_string_lossy().into_owned()).collect(),
            started: humantime::format_rfc3339_seconds(SystemTime::now()).to_string(),
            threads: rayon::current_num_threads(),
            ..Self::default()
        }
    }

    pub fn write(&self, folder: &Folder) -> Result<()> {
        folder.write_with(FILE, |writer| Ok(serde_json::to_writer(writer, self)?))
    }

    pub fn read(folder: &Folder) -> Result<Self> {
        let path = folder.path(FILE);
        let bytes = std::fs::read(&path).map_err(|error| bad!("{}: {error}", path.display()))?;
        serde_json::from_slice(&bytes).map_err(|error| bad!("{}: {error}", path.display()))
    }
}
