//! A file's variables, by name.

use std::collections::{HashMap, HashSet};

use super::keys::{Irregularity, Key};
use super::variables::{Allowance, Cells, Node};
use crate::error::{Result, bad, require};
use crate::input::{natural_order, suggestion};

pub struct Contents {
    pub format: &'static str,
    top_level: Vec<(String, Node)>,
    /// What the reader inferred.
    pub notes: Vec<String>,
}

#[derive(Clone)]
pub struct Variable {
    /// Fields and members of groups have dotted names.
    pub name: String,
    /// The same with slashes, which tells `a.b` from `b` in `a`.
    path: String,
    /// Nothing in it is deferred.
    pub node: Node,
}

impl Contents {
    /// Of two variables with one name the later counts, as it does in MATLAB and NumPy.
    pub fn new(format: &'static str, written: Vec<(String, Node)>) -> Self {
        let mut top_level: Vec<(String, Node)> = Vec::new();
        let mut positions: HashMap<String, usize> = HashMap::new();
        let mut notes = Vec::new();
        for (name, node) in written {
            let position = *positions.entry(name.clone()).or_insert(top_level.len());
            if position == top_level.len() {
                top_level.push((name, node));
                continue;
            }
            let note = format!("`{name}` is stored more than once, and its last copy counts");
            if notes.len() < 4 && !notes.contains(&note) {
                notes.push(note);
            }
            top_level[position].1 = node;
        }
        Self { format, top_level, notes }
    }

    pub fn variables(&self) -> Vec<Variable> {
        self.starting_with("")
    }

    /// The variable with this name or path, or else cells of all that match it as a pattern.
    pub fn find(&self, wanted: &str) -> Result<Node> {
        let path = wanted.strip_prefix('/').unwrap_or(wanted);
        let literal = path.split(['*', '?', '[']).next().unwrap_or_default();
        let mut near = self.starting_with(literal);
        if let Some(exact) = near.iter().find(|variable| variable.path == path) {
            return Ok(exact.node.clone());
        }
        match near.iter().filter(|variable| variable.name == path).collect::<Vec<_>>()[..] {
            [] => {}
            [only] => return Ok(only.node.clone()),
            [first, second, ..] => {
                return Err(bad!("`{wanted}` could be `{}` or `{}`; give one", first.path, second.path));
            }
        }
        let pattern = glob::Pattern::new(path).ok();
        let matches = |text: &str| pattern.as_ref().is_some_and(|pattern| pattern.matches(text));
        // What cannot be read may have members that match.
        for variable in near.iter().filter(|variable| !matches(&variable.name) && !matches(&variable.path)) {
            let mut enclosing =
                path.match_indices(['.', '/']).filter_map(|(at, _)| glob::Pattern::new(&path[..at]).ok());
            if let Node::Unread(cause) = &variable.node
                && enclosing.any(|group| group.matches(&variable.name) || group.matches(&variable.path))
            {
                return Err(bad!("{}: {cause}", variable.name));
            }
        }
        near.retain(|variable| matches(&variable.name) || matches(&variable.path));
        require!(
            !near.is_empty(),
            "there is no variable `{wanted}`; {}",
            suggestion(wanted, self.variables().iter().map(|variable| &variable.name))
        );
        near.sort_by(|a, b| natural_order(&a.name, &b.name));
        let names: Vec<Key> = near.iter().map(|variable| Key::Text(&variable.name)).collect();
        let irregularity = Irregularity::as_listed("the variable's name", &names);
        let grid = grid_of(near.iter().map(|variable| variable.name.as_str()));
        let item = |variable: Variable| match variable.node {
            Node::Unread(cause) => Node::Unread(format!("{}: {cause}", variable.name)),
            node => node,
        };
        let shape = vec![near.len()];
        Ok(Node::Cells(Cells { shape, items: near.into_iter().map(item).collect(), name: None, irregularity, grid }))
    }

    /// Loads only what could have a name that starts so.
    fn starting_with(&self, start: &str) -> Vec<Variable> {
        let mut found = Vec::new();
        for (name, node) in &self.top_level {
            let mut walk = Walk { start: start.replace('/', "."), allowance: Allowance::default(), found: Vec::new() };
            match walk.add(name, name, node, 0) {
                Ok(()) => found.append(&mut walk.found),
                Err(error) => found.push(Variable {
                    name: name.clone(),
                    path: name.clone(),
                    node: Node::Unread(error.to_string()),
                }),
            }
            if found.len() > crate::limits::FILE_ITEMS {
                let cause = format!("there are more than the limit of {} variables", crate::limits::FILE_ITEMS);
                return vec![Variable { name: name.clone(), path: name.clone(), node: Node::Unread(cause) }];
            }
        }
        found
    }
}

/// The counts of the two indices in names such as H12 or H_1_2, if the names fill their grid in this order.
fn grid_of<'a>(names: impl Iterator<Item = &'a str>) -> Option<[usize; 2]> {
    let indices = |name: &'a str| {
        let numbers: Vec<&str> =
            name.split(|c: char| !c.is_ascii_digit()).filter(|digits| !digits.is_empty()).collect();
        let (row, column) = match numbers[..] {
            [both] if both.len() == 2 => both.split_at(1),
            [row, column] => (row, column),
            _ => return None,
        };
        Some((row.parse::<usize>().ok()?, column.parse::<usize>().ok()?))
    };
    let pairs: Vec<(usize, usize)> = names.map(indices).collect::<Option<_>>()?;
    let (rows, columns): (HashSet<usize>, HashSet<usize>) = pairs.iter().copied().unzip();
    let is_filled = rows.len() * columns.len() == pairs.len() && pairs.is_sorted_by(|a, b| a < b);
    (is_filled && rows.len() > 1 && columns.len() > 1).then_some([rows.len(), columns.len()])
}

struct Walk {
    start: String,
    allowance: Allowance,
    found: Vec<Variable>,
}

impl Walk {
    fn add(&mut self, name: &str, path: &str, node: &Node, depth: usize) -> Result<()> {
        let dotted = name.replace('/', ".");
        let encloses = self.start.strip_prefix(&dotted).is_some_and(|rest| rest.starts_with('.'));
        if !encloses && !dotted.starts_with(&self.start) {
            return Ok(());
        }
        self.allowance.spend(depth)?;
        let fields: Vec<(String, Node)> = match node.loaded() {
            Node::Struct(fields) => fields.clone(),
            other => {
                let node = other.settled(depth, &mut self.allowance)?;
                let names = node.fields();
                let fields = names.iter().flatten().map(|field| (field.clone(), node.field(field))).collect();
                if names.is_none() || !node.arrays().is_empty() {
                    self.found.push(Variable { name: name.to_owned(), path: path.to_owned(), node });
                }
                fields
            }
        };
        for (field, node) in &fields {
            self.add(&format!("{name}.{field}"), &format!("{path}/{field}"), node, depth + 1)?;
        }
        Ok(())
    }
}
