//! Stored runs go stale when code that decides a number changes, and at no other edit.

#[path = "../build/fingerprint.rs"]
mod fingerprint;

use std::fs;
use std::path::{Path, PathBuf};

use fingerprint::deciding_code;

/// A copy of the source, with the relative paths of its files.
fn copy_of_source() -> (tempfile::TempDir, Vec<PathBuf>) {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let copy = tempfile::tempdir().unwrap();
    let pattern = format!("{}/**/*.rs", glob::Pattern::escape(source.to_str().unwrap()));
    let mut files = Vec::new();
    for path in glob::glob(&pattern).unwrap().flatten() {
        let relative = path.strip_prefix(&source).unwrap().to_owned();
        fs::create_dir_all(copy.path().join(&relative).parent().unwrap()).unwrap();
        fs::copy(&path, copy.path().join(&relative)).unwrap();
        files.push(relative);
    }
    (copy, files)
}

#[test]
fn looks_messages_and_tests_change_nothing_and_numbers_do() {
    let (copy, _) = copy_of_source();
    let before = deciding_code(copy.path());
    for (file, old, new, is_stale) in [
        ("report/style.rs", "0x0072b2", "0x0072b3", false),
        ("algorithm/paper/mxl0_config.rs", "0x0072b2", "0x0072b3", false),
        ("algorithm/paper/mxl0_config.rs", "is too large", "is far too large", false),
        ("algorithm/paper/mxl0.rs", "it must stay below", "keep it below", false),
        ("algorithm/paper/mxl0.rs", "Schedules never grow", "No schedule grows", false),
        ("algorithm/paper/mxl0.rs", "//! The paper's", "//! These are the paper's", false),
        ("cli/run.rs", "Figures and details", "Details", false),
        ("algorithm/tests.rs", "1e-14", "1e-13", false),
        ("linalg/exponential.rs", "cases(200)", "cases(201)", false),
        ("linalg/exponential.rs", "f64 = 0.8", "f64 = 0.7", true),
        ("algorithm/paper/mxl0.rs", "observed[batch] - self", "observed[batch] + self", true),
        ("algorithm/adaptive/auto.rs", "FIRST_STEP: f64 = 0.2", "FIRST_STEP: f64 = 0.3", true),
        ("algorithm/explorer.rs", "= \"direction\"", "= \"directions\"", true),
        ("limits.rs", "USERS: usize = 10_000", "USERS: usize = 10_001", true),
    ] {
        let path = copy.path().join(file);
        let text = fs::read_to_string(&path).unwrap();
        assert!(text.contains(old), "{file} has no `{old}`");
        fs::write(&path, text.replace(old, new)).unwrap();
        assert_eq!(deciding_code(copy.path()) != before, is_stale, "{file}: {old} to {new}");
        fs::write(&path, text).unwrap();
    }
}

#[test]
fn every_file_below_the_presentation_counts_to_its_end() {
    let (copy, mut files) = copy_of_source();
    let is_below = |file: &Path| {
        let layers =
            ["algorithm", "channel", "experiment", "formats", "input", "linalg", "network", "problem", "theory"];
        layers.iter().any(|layer| file.starts_with(layer)) && !file.starts_with("experiment/results")
    };
    let is_test = |file: &Path| {
        ["tests.rs", "listings", "independence", "formulas"].iter().any(|part| file.to_str().unwrap().contains(part))
    };
    files.retain(|file| is_below(file) && !is_test(file));
    for (index, file) in files.iter().enumerate() {
        let text = fs::read_to_string(copy.path().join(file)).unwrap();
        fs::write(copy.path().join(file), format!("{text}\nconst PLANTED_{index}_HERE: u8 = 0;")).unwrap();
    }
    let code = deciding_code(copy.path());
    for (index, file) in files.iter().enumerate() {
        assert!(code.contains(&format!("PLANTED_{index}_HERE")), "{}", file.display());
    }
}
