//! What a manifest asks to have drawn and tabulated.

use std::collections::HashSet;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::manifest::{Manifest, check_file_name};
use super::measure::Measure;
use crate::error::{Result, require};
use crate::input::{OneOrMany, suggestion};

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct Figure {
    /// The stem of the SVG and of its CSV.
    pub name: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// frame, feedback, or a key of a sweep.
    pub x: String,
    pub y: Quantity,
    /// One measure, or several to draw together. Default: average, or total for time_per_frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub of: Option<OneOrMany<Measure>>,
    /// The logarithmic axes. Default: both, or x alone for a rate.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log: Option<LogAxes>,
    /// The labels to draw. Default: all.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub algorithms: Vec<String>,
    /// The quantiles over runs between which the band lies.
    pub band: [f64; 2],
    /// Slopes of straight guide lines, on log-log axes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 4), inner(range(min = -10, max = 10)))]
    pub guides: Vec<f64>,
    /// Draw the uniform profile's level, and for a rate also the optimum's.
    pub baselines: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_range: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_range: Option<[f64; 2]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_label: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// (R* − R) / (R* − R(uniform)).
    RelativeGap,
    /// R* − R, in nats.
    Gap,
    Rate,
    /// Needs `timing: true`, and a key of a sweep as x.
    TimePerFrame,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum LogAxes {
    None,
    X,
    Y,
    Xy,
}

/// The table of final gaps, and of the cost of reaching given ones.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct TableSpec {
    /// The stem of its CSV.
    pub name: String,
    /// The measure that is to reach the targets.
    pub of: Measure,
    /// Relative gaps.
    #[schemars(length(max = 10), inner(range(min = 0)))]
    pub targets: Vec<f64>,
}

impl Default for TableSpec {
    fn default() -> Self {
        Self { name: "table".to_owned(), of: Measure::Last, targets: vec![0.1, 0.01] }
    }
}

impl Default for Figure {
    fn default() -> Self {
        Self {
            name: "convergence".to_owned(),
            title: None,
            x: "frame".to_owned(),
            y: Quantity::RelativeGap,
            of: None,
            log: None,
            algorithms: Vec::new(),
            band: [0.25, 0.75],
            guides: Vec::new(),
            baselines: false,
            x_range: None,
            y_range: None,
            x_label: None,
        }
    }
}

impl Figure {
    pub fn defaults() -> Vec<Self> {
        vec![Self::default()]
    }

    pub fn measures(&self) -> &[Measure] {
        match &self.of {
            Some(measures) => measures.as_slice(),
            None if self.y == Quantity::TimePerFrame => &[Measure::Total],
            None => &[Measure::Average],
        }
    }

    /// Whether x and y are logarithmic.
    pub fn log_axes(&self) -> (bool, bool) {
        let axes = self.log.unwrap_or(if self.y == Quantity::Rate { LogAxes::X } else { LogAxes::Xy });
        (matches!(axes, LogAxes::X | LogAxes::Xy), matches!(axes, LogAxes::Y | LogAxes::Xy))
    }

    pub fn follows_frames(&self) -> bool {
        ["frame", "feedback"].contains(&self.x.as_str())
    }

    fn check(&self, manifest: &Manifest) -> Result<()> {
        let own_sweeps = manifest.algorithms.iter().flat_map(|entry| &entry.sweep);
        let swept: Vec<_> = manifest.sweep.iter().chain(own_sweeps).collect();
        if !self.follows_frames() {
            let keys = ["frame", "feedback"].into_iter().chain(swept.iter().map(|(key, _)| key.as_str()));
            require!(
                swept.iter().any(|(key, _)| **key == self.x),
                "x: unknown value `{}`; {}",
                self.x,
                suggestion(&self.x, keys)
            );
            let mut values =
                swept.iter().filter(|(key, _)| **key == self.x).filter_map(|(_, values)| values.as_array()).flatten();
            require!(
                values.all(|value| value.is_number()),
                "x: the values of `{}` must be numbers to lie on an axis",
                self.x
            );
        }
        let labels: Vec<&str> = manifest.algorithms.iter().map(|entry| entry.label()).collect();
        for label in &self.algorithms {
            require!(
                labels.contains(&label.as_str()),
                "algorithms: unknown label `{label}`; {}",
                suggestion(label, &labels)
            );
        }
        let timed = self.y == Quantity::TimePerFrame;
        require!(
            self.measures().iter().all(|measure| measure.is_time() == timed),
            "of: time_per_frame takes total or learner, and the other quantities {}",
            Measure::RATE_NAMES
        );
        require!(
            !timed || (manifest.timing && !self.follows_frames()),
            "y: time_per_frame needs `timing: true`, and a key of a sweep as x"
        );
        let [low, high] = self.band;
        require!(
            0.0 <= low && low <= high && high <= 1.0,
            "band: found {:?}; expected two rising quantiles from 0 to 1",
            self.band
        );
        let (log_x, log_y) = self.log_axes();
        require!(self.guides.is_empty() || (log_x && log_y), "guides: they need `log: xy`");
        for (key, range, log) in [("x_range", self.x_range, log_x), ("y_range", self.y_range, log_y)] {
            let is_sound =
                |[low, high]: [f64; 2]| low < high && low >= if log { 1e-100 } else { -1e100 } && high <= 1e100;
            require!(
                range.is_none_or(is_sound),
                "{key}: found {:?}; expected [low, high], above 0 on a log axis",
                range.unwrap_or_default()
            );
        }
        Ok(())
    }
}

/// Checks the figures and the table against the rest of the manifest.
pub fn check(manifest: &Manifest) -> Result<()> {
    require!(!manifest.table.of.is_time(), "table.of: expected {}", Measure::RATE_NAMES);
    // Folded, since some file systems do not tell `Gap.svg` from `gap.svg`.
    let mut names = HashSet::from(["traces".to_owned()]);
    let mut claim = |name: &str| {
        check_file_name(name)?;
        require!(names.insert(name.to_lowercase()), "`{name}` is taken by another output");
        Ok(())
    };
    claim(&manifest.table.name).map_err(|error| error.at("table.name"))?;
    for (index, figure) in manifest.figures.iter().enumerate() {
        claim(&figure.name).map_err(|error| error.at(format!("figures[{index}].name")))?;
        figure.check(manifest).map_err(|error| error.at(format!("figures[{index}]")))?;
    }
    Ok(())
}
