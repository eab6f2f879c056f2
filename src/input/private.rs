//! Paths as outputs have them. Outputs are shared, so they name neither the user nor the user's home folder.

use std::path::{Component, Path, PathBuf};

use super::paths::{self, USER};

/// A home folder that is the root, as in some containers, hides nothing.
fn home() -> Option<PathBuf> {
    std::env::home_dir().filter(|home| home.is_absolute() && home.parent().is_some())
}

/// With `~` wherever a path starts with the home folder.
pub fn without_home(text: &str) -> String {
    let Some(home) = home() else { return text.to_owned() };
    let spellings = [paths::resolved(&home), home.components().collect()];
    spellings.iter().fold(text.to_owned(), |text, home| abbreviated(&text, &paths::to_text(home)))
}

fn abbreviated(text: &str, home: &str) -> String {
    let is_in_name = |character: char| character.is_alphanumeric() || "._-~".contains(character);
    let mut shown = String::new();
    let mut end = 0;
    for (start, _) in text.match_indices(home) {
        if !text[..start].ends_with(is_in_name) && !text[start + home.len()..].starts_with(is_in_name) {
            shown += &text[end..start];
            shown.push('~');
            end = start + home.len();
        }
    }
    shown + &text[end..]
}

/// A path of a manifest in the folder `old`, as a manifest in the folder `new` has to write it.
pub fn rebased(path: &str, old: &Path, new: &Path) -> String {
    let (start, rest) = paths::split(path, old);
    if start != old || Path::new(path).is_absolute() {
        return without_home(path);
    }
    // The steps up are taken here, so that the result does not pass through the old folder.
    let mut start = paths::resolved(old);
    let mut rest = rest.trim_start_matches("./");
    while let Some(after) = rest.strip_prefix("../") {
        start.pop();
        rest = after;
    }
    let way = private_way(&paths::resolved(new), &start);
    // Brackets in a folder's own name must not turn into a pattern.
    let way = if paths::is_pattern(path, old) { glob::Pattern::escape(&way) } else { way };
    if way.is_empty() { rest.to_owned() } else { format!("{way}/{rest}") }
}

fn private_way(from: &Path, to: &Path) -> String {
    let text = |way: &Path| way.components().map(|part: Component| paths::to_text(part)).collect::<Vec<_>>();
    if let Some(home) = home().map(|home| paths::resolved(&home))
        && let Ok(rest) = to.strip_prefix(&home)
        && !from.starts_with(&home)
    {
        return [vec!["~".to_owned()], text(rest)].concat().join("/");
    }
    let way = paths::way_between(from, to).map_or_else(|| paths::to_text(to), |way| text(&way).join("/"));
    paths::user_name().map_or(way.clone(), |user| paths::with_part_replaced(&way, &user, USER))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_path_that_starts_with_the_home_folder_is_abbreviated() {
        let text = "/u/ann/h.npy --out=/u/ann '/u/ann/a b' /u/anna/h /mnt/u/ann/h";
        assert_eq!(abbreviated(text, "/u/ann"), "~/h.npy --out=~ '~/a b' /u/anna/h /mnt/u/ann/h");
    }
}
