//! Bundles the manifests into the binary, and names the build so that stored runs of other code are not reused.

use std::path::{Path, PathBuf};
use std::{env, fs};

use sha2::{Digest, Sha256};

fn files_under(folder: &Path, files: &mut Vec<PathBuf>) {
    let mut entries: Vec<PathBuf> =
        fs::read_dir(folder).expect("a source folder").map(|entry| entry.expect("an entry").path()).collect();
    entries.sort();
    for entry in entries {
        if entry.is_dir() { files_under(&entry, files) } else { files.push(entry) }
    }
}

fn files(folder: &str, extension: &str) -> Vec<PathBuf> {
    println!("cargo::rerun-if-changed={folder}");
    let mut found = Vec::new();
    files_under(Path::new(folder), &mut found);
    found.retain(|path| path.extension().is_some_and(|own| own == extension));
    found
}

fn main() {
    let variable = |name: &str| env::var(name).unwrap_or_default();
    let entry = |path: &PathBuf| {
        let name = path.to_string_lossy().replace('\\', "/");
        format!("({name:?}, include_str!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n")
    };
    let entries: String = [files("experiments", "yaml"), files("verify", "yaml")].concat().iter().map(entry).collect();
    fs::write(Path::new(&variable("OUT_DIR")).join("bundled.rs"), format!("&[\n{entries}]"))
        .expect("a writable OUT_DIR");

    let compiler = std::process::Command::new(variable("RUSTC")).arg("--version").output().expect("rustc");
    let compiler = String::from_utf8_lossy(&compiler.stdout).trim().to_owned();
    let mut hasher = Sha256::new();
    println!("cargo::rerun-if-changed=Cargo.lock");
    for path in files("src", "rs").into_iter().chain(["Cargo.lock".into()]) {
        hasher.update(fs::read(path).unwrap_or_default());
    }
    hasher.update(
        [compiler.clone(), variable("TARGET"), variable("PROFILE"), variable("CARGO_ENCODED_RUSTFLAGS")].join("\n"),
    );
    let build: String = hasher.finalize()[..6].iter().map(|byte| format!("{byte:02x}")).collect();
    println!("cargo::rustc-env=MXL_BUILD={build}");
    println!("cargo::rustc-env=MXL_COMPILER={compiler}");
    println!("cargo::rustc-env=MXL_TARGET={}", variable("TARGET"));
}
