//! The part of the source that can decide a stored number. A run is stale once this has changed.
//!
//! It leaves out comments, tests, the texts of refusals, each method's `ABOUT`, and the modules that only present or
//! check results. Anything else counts, so a mistake here costs a recomputation and never keeps a stale number.

use std::path::Path;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

const PRESENTATION: [&str; 9] =
    ["api", "benchmarks", "bindings", "cli", "digits", "report", "verify", "warning", "experiment/results"];

pub fn deciding_code(source: &Path) -> String {
    let mut code = String::new();
    add_module(source, Path::new("lib"), &mut code);
    code
}

/// The compiler reports a file that is missing or that cannot be read as Rust.
fn add_module(source: &Path, module: &Path, code: &mut String) {
    let files = [source.join(module).with_extension("rs"), source.join(module).join("mod.rs")];
    let text: String = files.iter().flat_map(std::fs::read_to_string).collect();
    let mut children = Vec::new();
    add_tokens(text.parse().unwrap_or_default(), false, &mut children, code);
    for child in children {
        let child = module.strip_prefix("lib").unwrap_or(module).join(child);
        if !PRESENTATION.iter().any(|name| child == Path::new(name)) {
            add_module(source, &child, code);
        }
    }
}

fn add_tokens(stream: TokenStream, is_refusal: bool, children: &mut Vec<String>, code: &mut String) {
    let tokens: Vec<TokenTree> = stream.into_iter().collect();
    let words: Vec<String> = tokens.iter().map(|token| token.to_string().replace(" (", "(")).collect();
    let words: Vec<&str> = words.iter().map(String::as_str).collect();
    let is_block = |at: usize| matches!(&tokens[at], TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
    let mut at = 0;
    while at < tokens.len() {
        let item_end = |ends_with_block: bool| {
            (at..tokens.len()).find(|&end| words[end] == ";" || (ends_with_block && is_block(end)))
        };
        match (&words[at..], &tokens[at]) {
            (["#", text, ..] | ["#", "!", text, ..], _) if text.starts_with("[doc") => {
                at += 1 + usize::from(words[at + 1] == "!")
            }
            (["#", "[cfg(test)]", "mod" | "pub" | "fn" | "use", ..], _) => at = item_end(true).unwrap_or(at),
            (["const", name, ..], _) if name.starts_with("ABOUT") => at = item_end(false).unwrap_or(at),
            (["mod", name, ";", ..], _) => children.push((*name).to_owned()),
            ([text, ..], _) if is_refusal && text.starts_with('"') => {}
            (_, TokenTree::Group(group)) => {
                let is_refusal = is_refusal || matches!(words[..at], [.., "bad" | "require", "!"]);
                code.push_str(&format!("{:?}<", group.delimiter()));
                add_tokens(group.stream(), is_refusal, children, code);
                code.push('>');
            }
            _ => code.push_str(&format!("{} ", words[at])),
        }
        at += 1;
    }
}
