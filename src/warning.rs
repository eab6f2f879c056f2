//! What a reader should know about a result that is no error.

use serde::Serialize;

/// What a warning is about, from the gravest to the mildest. Warnings are listed in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum WarningKind {
    FailedRun,
    Channel,
    EarlierRelease,
    LooseCertificate,
    Tuning,
    Figure,
    BelowUniform,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize)]
pub struct Warning {
    pub kind: WarningKind,
    pub message: String,
}

/// A line for people on what was read.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Note {
    Remark(String),
    Warning(Warning),
}

/// A sweep can have thousands of warnings, and only so many are announced.
const MOST_ANNOUNCED: usize = 12;

impl Warning {
    pub fn new(kind: WarningKind, message: impl Into<String>) -> Self {
        Self { kind, message: message.into() }
    }
}

impl std::fmt::Display for Warning {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "warning: {}", self.message)
    }
}

impl Note {
    pub fn channel_warning(message: impl Into<String>) -> Self {
        Self::Warning(Warning::new(WarningKind::Channel, message))
    }

    pub fn as_warning(&self) -> Option<&Warning> {
        if let Self::Warning(warning) = self { Some(warning) } else { None }
    }
}

impl std::fmt::Display for Note {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Remark(text) => formatter.write_str(text),
            Self::Warning(warning) => warning.fmt(formatter),
        }
    }
}

/// The gravest warnings, and then one that counts the others. `list` names the place that has them all.
pub fn announced(mut warnings: Vec<Warning>, list: &str) -> Vec<Warning> {
    warnings.sort_by_key(|warning| warning.kind);
    let rest = warnings.split_off(warnings.len().min(MOST_ANNOUNCED));
    if let Some(gravest) = rest.first() {
        let failures = rest.iter().filter(|warning| warning.kind == WarningKind::FailedRun).count();
        let among = if failures == 0 { String::new() } else { format!(" ({failures} of them about failed runs)") };
        warnings.push(Warning::new(gravest.kind, format!("… and {} more{among}, which {list} lists", rest.len())));
    }
    warnings
}
