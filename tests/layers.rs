//! Imports run one way: down.

use std::fs;
use std::path::Path;

const LAYERS: [&[&str]; 10] = [
    &["cli", "benchmarks"],
    &["verify"],
    &["report"],
    &["experiment"],
    &["algorithm", "channel", "theory"],
    &["input", "network"],
    // Helpers for tests use the layers below, and any test may use them.
    &["testing"],
    &["linalg"],
    &["digest", "limits", "seed"],
    &["error"],
];

fn text_under(path: &Path) -> String {
    match fs::read_dir(path) {
        Ok(entries) => entries.map(|entry| text_under(&entry.unwrap().path())).collect(),
        Err(_) => fs::read_to_string(path).unwrap(),
    }
}

#[test]
fn a_module_imports_only_from_the_layers_below_it() {
    let depth = |module: &str| LAYERS.iter().position(|layer| layer.contains(&module));
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("src")).unwrap() {
        let path = entry.unwrap().path();
        let own = path.file_stem().unwrap().to_str().unwrap();
        if ["lib", "main"].contains(&own) {
            continue;
        }
        let own_depth = depth(own).unwrap_or_else(|| panic!("{own} has no layer"));
        for after in text_under(&path).split("crate::").skip(1) {
            let named = if after.starts_with('{') {
                after.split('}').next()
            } else {
                after.split(|c: char| !c.is_alphabetic()).next()
            };
            for module in
                named.unwrap().split(|c: char| !c.is_alphabetic()).filter(|module| ![own, "testing"].contains(module))
            {
                assert!(depth(module).is_none_or(|used| used > own_depth), "{own} imports {module}");
            }
        }
    }
}
