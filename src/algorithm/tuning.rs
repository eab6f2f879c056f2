//! How a manifest asks for a method's settings to be chosen. `experiment/tuning/` chooses them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::input::OneOrMany;
use crate::measure::Measure;

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum Tuning {
    Named(TuningName),
    Search(SearchConfig),
    Table(TableRow),
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TuningName {
    /// Search for the step and radius that the entry leaves out, over constant and decaying schedules; or for a codebook's memory.
    Best,
    /// Row (a) of the paper's Table II or III, as printed. Only for mxl0+, ucd-mxl0+, and amxl0+ with the activation 1/K.
    Printed,
    /// The same row with the corrected constants.
    Corrected,
}

/// A search for the setting with the least mean gap in nats, on other runs than are reported.
#[derive(Clone, Debug, Default, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct SearchConfig {
    /// The algorithm's own dotted keys, each with a list or a range, as in a sweep. A custom learner needs it.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search: Option<OneOrMany<Map<String, Value>>>,
    /// The measure that decides, at the horizon. Default: that of the manifest or of the check.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    pub of: Option<Measure>,
    /// The runs on which the winner is judged. Default: 24.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = 10_000))]
    pub runs: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TableEdition {
    /// The formulas of Table II or III.
    Printed,
    /// Lemma D.2's point, with the corrected constants.
    Corrected,
}

/// The step and radius of the paper's Table II (mxl0+) or III (ucd-mxl0+).
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct TableRow {
    /// Which form of the table is used.
    pub edition: TableEdition,
    /// The failure probability α of row (b). Default: row (a), in expectation.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(max = 0.999), extend("exclusiveMinimum" = 0))]
    pub risk: Option<f64>,
    /// L. Default: the largest ‖G_k‖².
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub lipschitz: Option<f64>,
    /// λ. Default: the square of the mean ‖G_k‖².
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("exclusiveMinimum" = 0))]
    pub smoothness: Option<f64>,
}

impl Tuning {
    pub fn table_row(&self) -> Option<TableRow> {
        match self {
            Self::Named(TuningName::Printed) => Some(TableRow::in_expectation(TableEdition::Printed)),
            Self::Named(TuningName::Corrected) => Some(TableRow::in_expectation(TableEdition::Corrected)),
            Self::Table(row) => Some(*row),
            Self::Named(TuningName::Best) | Self::Search(_) => None,
        }
    }

    pub fn search(&self) -> Option<SearchConfig> {
        match self {
            Self::Named(TuningName::Best) => Some(SearchConfig::default()),
            Self::Search(config) => Some(config.clone()),
            Self::Named(_) | Self::Table(_) => None,
        }
    }
}

impl TableRow {
    /// Row (a), with the network's own constants.
    pub fn in_expectation(edition: TableEdition) -> Self {
        Self { edition, risk: None, lipschitz: None, smoothness: None }
    }
}
