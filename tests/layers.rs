//! Imports run one way: down the layers, and in no circle within one.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;

const LAYERS: [&[&str]; 14] = [
    &["cli", "bindings", "benchmarks"],
    &["api"],
    &["verify"],
    &["report"],
    &["experiment"],
    &["algorithm", "channel", "theory"],
    &["feedback"],
    &["problem"],
    &["formats", "network"],
    &["input", "measure"],
    // Helpers for tests use the layers below, and any test may use them.
    &["testing"],
    &["linalg"],
    &["digest", "digits", "limits", "progress", "seed"],
    &["error", "warning"],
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

/// A module's path from the crate's root, such as ["report", "svg"].
type Module = Vec<String>;

fn collect_modules(path: &Path, module: Module, found: &mut BTreeMap<Module, String>) {
    if path.is_file() {
        found.insert(module, text_under(path));
        return;
    }
    for entry in fs::read_dir(path).unwrap() {
        let path = entry.unwrap().path();
        let stem = path.file_stem().unwrap().to_str().unwrap();
        let own = if ["mod", "lib"].contains(&stem) { vec![] } else { vec![stem.to_owned()] };
        collect_modules(&path, [module.clone(), own].concat(), found);
    }
}

/// The paths in the tree that `text` starts with, such as `a::{b, c::d}`, and what follows it.
fn paths_in<'a>(text: &'a str, prefix: &Module) -> (Vec<Module>, &'a str) {
    if let Some(mut rest) = text.strip_prefix('{') {
        let mut paths = Vec::new();
        while !rest.starts_with('}') {
            let (inner, after) = paths_in(rest.trim_start(), prefix);
            paths.extend(inner);
            rest = after[after.find([',', '}']).unwrap()..].trim_start_matches(',').trim_start();
        }
        return (paths, &rest[1..]);
    }
    let (name, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_').unwrap_or(text.len()));
    let mut path = prefix.clone();
    match name {
        "crate" => path.clear(),
        "super" => path.truncate(path.len().saturating_sub(1)),
        name => path.push(name.to_owned()),
    }
    match rest.strip_prefix("::") {
        Some(rest) => paths_in(rest, &path),
        None => (vec![path], rest),
    }
}

/// The path of an item's own file, for a path by which a `mod.rs` passes that item on.
fn origin(path: Module, modules: &BTreeMap<Module, String>) -> Module {
    let Some((name, folder)) = path.split_last() else { return path };
    let folder = folder.to_vec();
    let text = modules.get(&folder).map_or("", String::as_str);
    let exports = text.match_indices("pub use ").chain(text.match_indices("pub(crate) use "));
    let mut exported = exports.flat_map(|(at, words)| paths_in(&text[at + words.len()..], &folder).0);
    exported.find(|own| own.last() == Some(name)).unwrap_or(path)
}

/// A folder's `mod.rs` declares the files in it and holds what they share, so those two ways do not count.
fn imports(own: &Module, modules: &BTreeMap<Module, String>) -> Vec<Module> {
    let code = modules[own].split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code: String = code.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join("\n");
    let starts = code.match_indices("crate::").chain(code.match_indices("super::"));
    let paths = starts.filter(|(at, _)| !code[..*at].ends_with("::")).flat_map(|(at, _)| paths_in(&code[at..], own).0);
    let file =
        |path: Module| (0..=path.len()).rev().map(|end| path[..end].to_vec()).find(|start| modules.contains_key(start));
    paths
        .map(|path| origin(path, modules))
        .filter_map(file)
        .filter(|used| !own.starts_with(used) && !used.starts_with(own))
        .collect()
}

/// The files that lie on an import circle, or lead to one.
fn circular(modules: &BTreeMap<Module, String>) -> Vec<String> {
    let mut left: BTreeMap<&Module, Vec<Module>> = modules.keys().map(|own| (own, imports(own, modules))).collect();
    while let Some(&leaf) = left.keys().find(|own| left[*own].iter().all(|used| !left.contains_key(used))) {
        left.remove(leaf);
    }
    left.keys().map(|module| module.join("::")).collect()
}

#[test]
fn no_files_import_each_other_in_a_circle() {
    let mut modules = BTreeMap::new();
    collect_modules(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src"), Vec::new(), &mut modules);
    assert_eq!(circular(&modules), [""; 0]);

    for import in ["fn planted() { super::svg::draw(); }", "use crate::report::{style, svg::{self, draw}};"] {
        let mut planted = modules.clone();
        planted.get_mut(&vec!["report".to_owned(), "chart".to_owned()]).unwrap().insert_str(0, import);
        assert!(circular(&planted).contains(&"report::axis".to_owned()), "{import}");
    }
}
