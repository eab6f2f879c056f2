//! The paper's own steps and radii, as a manifest asks for them. `experiment/table_tuning.rs` works them out.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

/// An edition alone stands for row (a) with the network's own constants.
#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(untagged)]
pub enum TableTuning {
    Edition(TableEdition),
    Row(TableRow),
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum TableEdition {
    /// The formulas of Table II or III.
    Printed,
    /// Lemma D.2's point, with the corrected constants.
    Corrected,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize, JsonSchema)]
pub struct TableRow {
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

impl TableTuning {
    pub fn row(self) -> TableRow {
        match self {
            Self::Edition(edition) => TableRow { edition, risk: None, lipschitz: None, smoothness: None },
            Self::Row(row) => row,
        }
    }
}
