use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_mxl");

pub const SMALL: &str = "
seed: 3
runs: 3
frames: 300
network: {users: 3, rx_antennas: 3, tx_antennas: [2, 3]}
channel: {model: rayleigh}
algorithms:
  - {kind: iwf}
  - {kind: mxl0+, step: 2.0e-3, radius: 0.05}
";

pub fn project(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

/// A text file of the project, whichever line ends the checkout has.
pub fn project_text(path: &str) -> String {
    fs::read_to_string(project(path)).unwrap().replace("\r\n", "\n")
}

/// An empty working folder.
pub struct Sandbox(tempfile::TempDir);

pub struct Reply {
    pub code: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// With `m.yaml` in it.
    pub fn with(manifest: &str) -> Self {
        let sandbox = Self::new();
        sandbox.write("m.yaml", manifest);
        sandbox
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn copy_in(&self, from: &Path, name: &str) {
        for file in files_under(from) {
            self.write(&format!("{name}/{}", file.strip_prefix(from).unwrap().display()), fs::read(&file).unwrap());
        }
    }

    pub fn command(&self, program: &str) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub fn call(&self, arguments: &[&str]) -> Reply {
        reply(self.command(PROGRAM).args(arguments))
    }

    /// The system's shell splits `line` into the arguments.
    #[cfg(unix)]
    pub fn in_a_shell(&self, line: &str) -> Reply {
        reply(self.command("sh").args(["-c", &format!("\"$0\" {line}"), PROGRAM]))
    }

    /// On Windows a program splits its own command line.
    #[cfg(windows)]
    pub fn in_a_shell(&self, line: &str) -> Reply {
        use std::os::windows::process::CommandExt;
        reply(self.command(PROGRAM).raw_arg(line))
    }

    /// The words of `line` are the arguments.
    #[track_caller]
    pub fn expect(&self, code: i32, line: &str) -> Reply {
        let reply = self.call(&line.split(' ').collect::<Vec<_>>());
        assert_eq!(reply.code, code, "mxl {line}\n{}{}", reply.stdout, reply.stderr);
        reply
    }

    #[track_caller]
    pub fn ok(&self, line: &str) -> Reply {
        self.expect(0, line)
    }

    pub fn runs(&self, folder: &str) -> Vec<Value> {
        json(&self.read(&format!("{folder}/summary.json")))["runs"].as_array().unwrap().clone()
    }

    pub fn rows(&self, name: &str) -> Vec<HashMap<String, String>> {
        csv::Reader::from_path(self.path(name)).unwrap().deserialize().map(Result::unwrap).collect()
    }

    /// The two files that must not depend on how they were come by.
    pub fn results(&self, folder: &str) -> [String; 2] {
        ["summary.json", "traces.csv"].map(|name| self.read(&format!("{folder}/{name}")))
    }

    pub fn stored(&self, folder: &str) -> Vec<PathBuf> {
        let is_entry = |file: &PathBuf| file.file_stem().is_some_and(|stem| stem.len() == 32);
        files_under(&self.path(folder).join("mxl-store")).into_iter().filter(is_entry).collect()
    }
}

pub fn reply(command: &mut Command) -> Reply {
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Reply { code: output.status.code().unwrap_or(-1), stdout, stderr }
}

impl Reply {
    #[track_caller]
    pub fn says(&self, text: &str) -> &Self {
        assert!(
            self.stdout.contains(text) || self.stderr.contains(text),
            "no `{text}` in:\n{}{}",
            self.stdout,
            self.stderr
        );
        self
    }
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    let mut files: Vec<PathBuf> =
        entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect();
    files.sort();
    files
}

pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

pub fn json(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[track_caller]
pub fn assert_close(value: &Value, expected: f64, tolerance: f64) {
    assert!((value.as_f64().unwrap() - expected).abs() <= tolerance, "{value} is not {expected}");
}
