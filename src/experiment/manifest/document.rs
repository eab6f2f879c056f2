//! A manifest or a claim as YAML, before its keys are checked.

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::precedence;
use crate::error::{Result, require};
use crate::input::{decode, paths, yaml};
use crate::limits;

/// A YAML document before it is checked, with where it came from.
#[derive(Clone, Debug)]
pub struct Document {
    pub value: Value,
    pub path: PathBuf,
    pub origin: Origin,
    pub size: Size,
    /// Whether any value has been replaced since it was read.
    pub is_changed: bool,
    /// What has been set so far, and so wins over `quick` and `full`.
    fixed: Vec<(String, Value)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Origin {
    File,
    Bundle,
    /// A text or a mapping that a program has made.
    Program,
}

/// Which of a document's own overrides are applied.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Size {
    Quick,
    Ordinary,
    Full,
}

impl Size {
    /// The key under which a document keeps the overrides.
    fn section(self) -> Option<&'static str> {
        match self {
            Self::Quick => Some("quick"),
            Self::Ordinary => None,
            Self::Full => Some("full"),
        }
    }

    /// The name of the default output folder, which each size of a study has for itself.
    pub fn folder_name(self, name: &str) -> String {
        self.section().map_or(name.to_owned(), |section| format!("{name}-{section}"))
    }
}

impl Document {
    pub fn open(path: &Path) -> Result<Self> {
        let path = &paths::with_home(path.to_owned());
        let text = decode::read_text(path, limits::MANIFEST_BYTES).map_err(|error| error.at(path.display()))?;
        Self::parse(&text, path).map(|document| document.with_origin(Origin::File))
    }

    pub fn parse(text: &str, path: &Path) -> Result<Self> {
        let value = yaml::parse(text).map_err(|error| error.at(path.display()))?;
        require!(
            value.is_object(),
            "{}: expected a YAML mapping of keys to values; `mxl init` writes examples",
            path.display()
        );
        Ok(Self::new(value, path.to_owned()))
    }

    pub fn new(value: Value, path: PathBuf) -> Self {
        Self { value, path, origin: Origin::Program, size: Size::Ordinary, is_changed: false, fixed: Vec::new() }
    }

    pub fn with_origin(self, origin: Origin) -> Self {
        Self { origin, ..self }
    }

    pub fn file(&self) -> Option<&Path> {
        (self.origin == Origin::File).then_some(&self.path)
    }

    pub fn folder(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    pub fn stem(&self) -> String {
        self.path.file_stem().unwrap_or_default().to_string_lossy().into_owned()
    }

    pub fn set(&mut self, key: &str, value: &Value) -> Result<()> {
        self.replace(key, value)?;
        // An item that is added to a list replaces nothing.
        if !key.ends_with(".+") {
            self.fixed.push((key.to_owned(), value.clone()));
        }
        Ok(())
    }

    fn replace(&mut self, key: &str, value: &Value) -> Result<()> {
        self.is_changed = true;
        precedence::overrule(&mut self.value, key, value)
            .map_err(|error| error.at(format!("{}: {key}", self.path.display())))
    }

    /// The same with the value as YAML.
    pub fn set_text(&mut self, key: &str, text: &str) -> Result<()> {
        self.set(key, &yaml::parse_for(key, text).map_err(|error| error.at(format!("the value for {key}")))?)
    }

    /// Applies the overrides that the document keeps for this size.
    pub fn resize(&mut self, size: Size) -> Result<()> {
        self.size = size;
        let Some(section) = size.section() else { return Ok(()) };
        let assignments = self.value[section].as_object().cloned().unwrap_or_default();
        let settings = precedence::in_order(&self.value, &assignments);
        for (key, value) in settings.map_err(|error| error.at(format!("{}: {section}", self.path.display())))? {
            self.replace(key, value)?;
        }
        self.fixed.clone().iter().try_for_each(|(key, value)| self.replace(key, value))
    }
}
