//! What a manifest asks to have drawn and tabulated.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use crate::algorithm::Unit;
use crate::experiment::results::statistics::Statistic;
use crate::input::OneOrMany;
use crate::measure::Measure;
use crate::problem::objective::ObjectiveKind;

/// The values of `x` that are no swept key.
pub const ALONG_A_RUN: [&str; 3] = ["frame", "feedback", "feedback_bits"];
pub const BITS_PER_FRAME: &str = "bits_per_frame";
/// The value of `across` that keeps a row for each point of the sweep.
pub const NOT_ACROSS: &str = "none";

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct FigureConfig {
    /// The stem of the SVG and of its CSV.
    pub name: String,
    /// The text above the figure.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub title: Option<String>,
    /// frame, feedback or feedback_bits, along a run; or bits_per_frame or a key of a sweep, with a point for each setting; or user_rate or individual_rate, over all users.
    pub x: String,
    /// Default: relative_gap. It is gap where a run has no relative gap, with cells the rate that users got, and over all users cdf.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y: Option<Quantity>,
    /// One measure, or several to draw together. Default: the manifest's `measure`; last for a Nash gap; total for time_per_frame.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub of: Option<OneOrMany<Measure>>,
    /// The logarithmic axes. Default: those whose values suit one, and never decibels.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub log: Option<LogAxes>,
    /// The labels to draw. Default: all.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub algorithms: Vec<String>,
    /// Swept keys with one value each. Only those points of the sweep are drawn.
    #[serde(rename = "where", skip_serializing_if = "Map::is_empty")]
    pub only_at: Map<String, Value>,
    /// A median has a band of quantiles, and a mean its 95% interval.
    #[serde(skip_serializing_if = "Statistic::is_median")]
    pub statistic: Statistic,
    /// The quantiles over runs between which a median's band lies. Two equal ones give no band, also for a mean.
    pub band: [f64; 2],
    /// Whether the bands of a rate, a value or a gain leave out what all drawn methods share on a channel. Default: true.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub paired: Option<bool>,
    /// Slopes of straight guide lines, on log-log axes.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    #[schemars(length(max = 4), inner(range(min = -10, max = 10)))]
    pub guides: Vec<f64>,
    /// Draw the level of the uniform covariances, and for a rate, a value or a gain also the optimum's.
    pub baselines: bool,
    /// The ends of the horizontal axis, as [low, high].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_range: Option<[f64; 2]>,
    /// The same for the vertical axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_range: Option<[f64; 2]>,
    /// The text under the horizontal axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub x_label: Option<String>,
    /// The text beside the vertical axis.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub y_label: Option<String>,
    /// It takes the place of x_label in LaTeX, exactly as it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tex_x_label: Option<String>,
    /// The same for y_label.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tex_y_label: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "snake_case")]
pub enum Quantity {
    /// (R* − R) / (R* − R(uniform)). With cells, the Nash gap over that of uniform.
    RelativeGap,
    /// R* − R. With cells, the Nash gap.
    Gap,
    /// The sum rate.
    Rate,
    /// The objective.
    Value,
    /// What the objective gains over uniform, in per cent. Needs a key of a sweep as x.
    Gain,
    /// Needs `timing: true`, and a key of a sweep as x.
    TimePerFrame,
    /// The share of all users of all runs who got at most the rate x. Needs user_rate or individual_rate as x.
    Cdf,
}

/// How a user is decoded.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum UserRate {
    Successive,
    Individual,
}

impl UserRate {
    pub const ALL: [Self; 2] = [Self::Successive, Self::Individual];

    /// Its name as a figure's x.
    pub const fn key(self) -> &'static str {
        match self {
            Self::Successive => "user_rate",
            Self::Individual => "individual_rate",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum LogAxes {
    None,
    X,
    Y,
    Xy,
}

/// The unit of the rates that people read. Keys and the files for programs are always in nats.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum DisplayUnit {
    #[default]
    Nats,
    /// bit/s/Hz.
    Bits,
}

impl DisplayUnit {
    pub fn is_nats(&self) -> bool {
        *self == Self::Nats
    }

    /// The number that one nat is in this unit.
    pub fn one_nat(self) -> f64 {
        if self.is_nats() { Unit::Nats } else { Unit::Bits }.one_nat()
    }

    pub fn name(self) -> &'static str {
        if self.is_nats() { "nats" } else { "bit/s/Hz" }
    }

    /// Power is in watts.
    pub fn of_objective(self, objective: ObjectiveKind) -> &'static str {
        match (objective, self) {
            (ObjectiveKind::EnergyEfficiency, Self::Nats) => "nats/W",
            (ObjectiveKind::EnergyEfficiency, Self::Bits) => "bit/s/Hz/W",
            _ => self.name(),
        }
    }
}

/// The table of final gaps, and of the cost of reaching given ones.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
#[serde(default)]
pub struct TableConfig {
    /// The stem of its CSV.
    pub name: String,
    /// The measure of its rates, its targets and its comparison. Default: the manifest's `measure`.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(extend("enum" = Measure::RATES))]
    pub of: Option<Measure>,
    /// The relative gaps for which it counts the frames.
    #[schemars(length(max = 10), inner(range(min = 0)))]
    pub targets: Vec<f64>,
    /// How the runs are summed up.
    #[serde(skip_serializing_if = "Statistic::is_median")]
    pub statistic: Statistic,
    /// The label of an algorithm with which all others are compared, in comparison.csv.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub against: Option<String>,
    /// A swept key, which gets a column for each of its values; or none. Default: the only swept key, if its columns fit.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub across: Option<String>,
}

impl Default for TableConfig {
    fn default() -> Self {
        Self {
            name: "table".to_owned(),
            of: None,
            targets: vec![0.1, 0.01],
            statistic: Statistic::Median,
            against: None,
            across: None,
        }
    }
}

impl Default for FigureConfig {
    fn default() -> Self {
        Self {
            name: "convergence".to_owned(),
            title: None,
            x: "frame".to_owned(),
            y: None,
            of: None,
            log: None,
            algorithms: Vec::new(),
            only_at: Map::new(),
            statistic: Statistic::Median,
            band: [0.25, 0.75],
            paired: None,
            guides: Vec::new(),
            baselines: false,
            x_range: None,
            y_range: None,
            x_label: None,
            y_label: None,
            tex_x_label: None,
            tex_y_label: None,
        }
    }
}

impl Quantity {
    pub fn is_gap(self) -> bool {
        matches!(self, Self::Gap | Self::RelativeGap)
    }
}

impl FigureConfig {
    pub fn defaults() -> Vec<Self> {
        vec![Self::default()]
    }

    /// The measures that its own key `of` names.
    pub fn named_measures(&self) -> &[Measure] {
        self.of.as_ref().map_or(&[], OneOrMany::as_slice)
    }

    /// Whether x and y are logarithmic, if the manifest says so. Guide lines ask for both, but not on decibels.
    pub fn chosen_log_axes(&self) -> Option<(bool, bool)> {
        let for_guides = (!self.guides.is_empty() && !self.has_x_in_decibels()).then_some(LogAxes::Xy);
        let axes = self.log.or(for_guides)?;
        Some((matches!(axes, LogAxes::X | LogAxes::Xy), matches!(axes, LogAxes::Y | LogAxes::Xy)))
    }

    /// Whether a word of the swept key is a unit of decibels, as in `channel.snr_db`.
    pub fn has_x_in_decibels(&self) -> bool {
        let key = self.x.to_lowercase();
        key.split(['.', '_']).any(|word| ["db", "dbm", "dbw", "dbi"].contains(&word) || word.ends_with("snrdb"))
    }

    /// Whether it draws this algorithm at this point of the sweep.
    pub fn includes(&self, label: &str, point: &Map<String, Value>) -> bool {
        let is_there = |(key, wanted): (&String, &Value)| point.get(key).is_none_or(|own| is_same(own, wanted));
        (self.algorithms.is_empty() || self.algorithms.iter().any(|own| own == label))
            && self.only_at.iter().all(is_there)
    }

    /// The rate whose distribution it draws, if that is what it draws.
    pub fn user_rate(&self) -> Option<UserRate> {
        UserRate::ALL.into_iter().find(|rate| rate.key() == self.x)
    }

    /// Whether this swept key moves a point along x, and so makes no curve of its own.
    pub fn is_along_x(&self, key: &str) -> bool {
        match self.x.as_str() {
            BITS_PER_FRAME => key.ends_with("link.bits") || key.rsplit('.').next() == Some("period"),
            x => key == x && !self.follows_frames(),
        }
    }

    pub fn follows_frames(&self) -> bool {
        ALONG_A_RUN.contains(&self.x.as_str())
    }
}

/// A whole number is the same with a decimal point.
pub fn is_same(first: &Value, second: &Value) -> bool {
    first == second || first.as_f64().is_some_and(|number| second.as_f64() == Some(number))
}
