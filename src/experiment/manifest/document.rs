//! A manifest or a claim as YAML, before its keys are checked.

use std::path::{Path, PathBuf};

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
    /// What has been set so far, and so wins over `quick` and `full`.
    fixed: Vec<(String, Value)>,
}

impl Document {
    pub fn open(path: &Path) -> Result<Self> {
        let path = &paths::with_home(path.to_owned());
        let text = decode::read_text(path, limits::MANIFEST_BYTES).map_err(|error| error.at(path.display()))?;
        Self::parse(&text, path)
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
        Self { value, path, fixed: Vec::new() }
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
        precedence::overrule(&mut self.value, key, value)
            .map_err(|error| error.at(format!("{}: {key}", self.path.display())))
    }

    /// The same with the value as YAML.
    pub fn set_text(&mut self, key: &str, text: &str) -> Result<()> {
        self.set(key, &yaml::parse_for(key, text).map_err(|error| error.at(format!("the value for {key}")))?)
    }

    /// Applies the overrides that the document keeps under `section`.
    pub fn apply(&mut self, section: &str) -> Result<()> {
        let assignments = self.value[section].as_object().cloned().unwrap_or_default();
        let settings = precedence::in_order(&self.value, &assignments);
        for (key, value) in settings.map_err(|error| error.at(format!("{}: {section}", self.path.display())))? {
            self.replace(key, value)?;
        }
        self.fixed.clone().iter().try_for_each(|(key, value)| self.replace(key, value))
    }
}
