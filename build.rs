//! Bundles the manifests into the program, and names the build so that stored runs of other code are not reused.

#[path = "src/experiment/manifest/bundle_files.rs"]
mod bundle_files;
#[path = "build/fingerprint.rs"]
mod fingerprint;

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{env, fs};

fn main() {
    let variable = |name: &str| env::var(name).unwrap_or_default();
    let checkout = variable("CARGO_MANIFEST_DIR");
    let bundled = format!("&{:?}", bundle_files::read(checkout.as_ref()));
    fs::write(Path::new(&variable("OUT_DIR")).join("bundled.rs"), bundled).expect("a writable OUT_DIR");
    if env::var_os("CARGO_FEATURE_CHECKOUT").is_some() {
        println!("cargo::rustc-env=MXL_CHECKOUT={checkout}");
    } else {
        bundle_files::FOLDERS.iter().for_each(|folder| println!("cargo::rerun-if-changed={folder}"));
    }

    let compiler = std::process::Command::new(variable("RUSTC")).arg("--version").output().expect("rustc");
    let compiler = String::from_utf8_lossy(&compiler.stdout).trim().to_owned();
    // This hash may differ between compilers, which is harmless, since the compiler is part of what it names.
    let mut hasher = DefaultHasher::new();
    fingerprint::deciding_code(Path::new("src")).hash(&mut hasher);
    fs::read("Cargo.lock").unwrap_or_default().hash(&mut hasher);
    compiler.hash(&mut hasher);
    ["TARGET", "PROFILE", "CARGO_ENCODED_RUSTFLAGS"].map(variable).hash(&mut hasher);
    let build = format!("{:012x}", hasher.finish() >> 16);
    println!("cargo::rerun-if-changed=src\ncargo::rerun-if-changed=Cargo.lock");
    println!("cargo::rustc-env=MXL_BUILD={build}");
    println!("cargo::rustc-env=MXL_COMPILER={compiler}");
    println!("cargo::rustc-env=MXL_TARGET={}", variable("TARGET"));
}
