//! What a manifest may say. `docs/manifest.md` is the reference for users.

mod bundle_files;
pub(crate) mod bundled;
pub(crate) mod document;
pub(crate) mod figure;
pub(crate) mod migration;
pub(crate) mod outputs;
pub(crate) mod precedence;
pub(crate) mod range;
pub(crate) mod resolved;
pub(crate) mod sweep;

use std::collections::HashSet;
use std::sync::LazyLock;

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::manifest::figure::{DisplayUnit, FigureConfig, TableConfig};
use super::manifest::sweep::{Assignments, Sweep};
use crate::algorithm::Algorithm;
use crate::channel::{ChannelConfig, Dimensions};
use crate::error::{Result, require};
use crate::feedback::LinkConfig;
use crate::input::paths::check_file_name;
use crate::input::{schema, shortened};
use crate::limits;
use crate::linalg::PowerLimit;
use crate::measure::Measure;
use crate::problem::{Objective, ProblemConfig};

pub static SCHEMA: LazyLock<Value> = LazyLock::new(schema::of::<Manifest>);

/// An mxl experiment.
#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Manifest {
    /// Names the default output folder. Default: the file's stem.
    #[serde(default)]
    pub name: String,
    /// Shown in the report.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub description: String,
    /// Names a point of a sweep in tables and figures, in place of its network, channel and frames.
    #[serde(skip_serializing_if = "Option::is_none")]
    scenario: Option<String>,
    /// All random draws follow from this number.
    #[serde(default)]
    pub seed: u64,
    /// Independent repeats. Default: 1, or the realisations of a file, less the last third if a method is tuned.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = limits::PLANNED_RUNS))]
    pub runs: Option<usize>,
    /// The horizon T; an algorithm may set its own. Default: 1000, or the frames of a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = limits::FRAMES))]
    pub frames: Option<u64>,
    /// The measure by which figures, the table, its tests and the tuner judge, unless they have an `of`.
    #[serde(default = "Measure::by_default")]
    #[schemars(extend("enum" = Measure::RATES))]
    pub measure: Measure,
    /// For the rates in figures, printed tables, LaTeX, the report and comparison.csv.
    #[serde(default, skip_serializing_if = "DisplayUnit::is_nats")]
    pub unit: DisplayUnit,
    /// Left out when the channel is inline or a file.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub network: Option<Dimensions>,
    /// A random model, matrices written in the manifest, or a file.
    pub channel: ChannelConfig,
    /// What the users maximise. Default: the sum rate.
    #[serde(default, skip_serializing_if = "Objective::is_sum_rate")]
    objective: Objective,
    /// Each user has a covariance for each of so many equal runs of neighbouring subcarriers. Default: 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = limits::SUBCARRIERS))]
    subbands: Option<usize>,
    /// What limits each user's power. Default: total.
    #[serde(skip_serializing_if = "Option::is_none")]
    power_limit: Option<PowerLimit>,
    /// The feedback link of all algorithms. Default: an ideal one.
    #[serde(default, skip_serializing_if = "LinkConfig::is_left_out")]
    pub link: LinkConfig,
    /// The methods to run, each on the same channels.
    #[schemars(length(min = 1, max = 1000))]
    pub algorithms: Vec<Entry>,
    /// Dotted keys, each with a list or a range of values; or a list of mappings, for values that go together.
    #[serde(default, skip_serializing_if = "Sweep::is_empty")]
    pub sweep: Sweep,
    /// Default: one convergence plot.
    #[serde(default = "FigureConfig::defaults")]
    #[schemars(length(max = 100))]
    pub figures: Vec<FigureConfig>,
    #[serde(default)]
    pub table: TableConfig,
    /// Rows of traces.csv for each tenfold of frames.
    #[serde(default = "number::<20>")]
    #[schemars(range(min = 1, max = 1000))]
    pub checkpoints_per_decade: usize,
    /// Measure time per frame, one run at a time.
    #[serde(default)]
    pub timing: bool,
    /// What else to save for each run.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub save: Vec<SavedData>,
    /// Keys as for --set, which --quick applies.
    #[serde(default, skip_serializing)]
    #[allow(unused, reason = "it is read from the document, and declared here for the schema")]
    quick: Assignments,
    /// The sections whose `model` or `kind` is swept. The defaults of one would be stray keys for another.
    #[serde(skip)]
    as_written: Assignments,
}

#[derive(Clone, Debug, Serialize, Deserialize, JsonSchema)]
pub struct Entry {
    #[serde(flatten)]
    pub algorithm: Algorithm,
    /// Unique in the manifest. Default: the kind.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<String>,
    /// It takes the place of the label in LaTeX, exactly as it is written.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub tex_label: Option<String>,
    /// This algorithm's own horizon.
    #[serde(skip_serializing_if = "Option::is_none")]
    #[schemars(range(min = 1, max = limits::FRAMES))]
    pub frames: Option<u64>,
    /// A sweep over this algorithm's own keys, such as step.scale.
    #[serde(default, skip_serializing_if = "Sweep::is_empty")]
    pub sweep: Sweep,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum SavedData {
    Channels,
    /// Q_T, the last iterate.
    Covariances,
    /// Each user's rate at the last iterate, and as it was realised in the last tenth of the frames.
    Rates,
}

fn number<const VALUE: usize>() -> usize {
    VALUE
}

impl Entry {
    /// Reads the item of `algorithms` with this index on its own.
    pub fn new(value: Value, index: usize) -> Result<Self> {
        let entry: Self =
            schema::read_at(&SCHEMA["properties"]["algorithms"]["items"], value, &format!("algorithms[{index}]"))?;
        entry.check_label(index).map(|()| entry)
    }

    fn check_label(&self, index: usize) -> Result<()> {
        let label = self.label();
        require!(
            !label.trim().is_empty() && label.chars().count() <= 200 && !label.contains(char::is_control),
            "algorithms[{index}].label: found {:?}; expected 1 to 200 characters on one line",
            shortened(label)
        );
        Ok(())
    }

    pub fn label(&self) -> &str {
        self.label.as_deref().unwrap_or(self.algorithm.name())
    }
}

impl Manifest {
    pub fn new(value: Value, default_name: &str) -> Result<Self> {
        let has_sweep = |value: &Value| !value["sweep"].is_null();
        let is_swept =
            has_sweep(&value) || value["algorithms"].as_array().is_some_and(|entries| entries.iter().any(has_sweep));
        let written = if is_swept { value.clone() } else { Value::Null };
        let mut manifest: Self = schema::read(&SCHEMA, value)?;
        for (section, tag) in [("channel", "model"), ("algorithms", "kind")] {
            if manifest.sweeps().flat_map(Sweep::keys).any(|key| key.rsplit('.').next() == Some(tag)) {
                manifest.as_written.insert(section.to_owned(), written[section].clone());
            }
        }
        if manifest.name.is_empty() {
            manifest.name = default_name.to_owned();
        }
        check_file_name(&manifest.name).map_err(|error| error.at("name"))?;
        let mut labels = HashSet::new();
        for (index, entry) in manifest.algorithms.iter().enumerate() {
            entry.check_label(index)?;
            let label = entry.label();
            require!(
                labels.insert(label),
                "algorithms[{index}]: duplicate label `{label}`; give each algorithm its own `label`"
            );
        }
        Ok(manifest)
    }

    pub fn problem(&self) -> ProblemConfig {
        ProblemConfig {
            objective: self.objective.clone(),
            subbands: self.subbands.unwrap_or(1),
            power_limit: self.power_limit.unwrap_or_default(),
        }
    }

    pub fn table_measure(&self) -> Measure {
        self.table.of.unwrap_or(self.measure)
    }

    pub fn keeps_user_rates(&self) -> bool {
        self.save.contains(&SavedData::Rates) || self.figures.iter().any(|figure| figure.user_rate().is_some())
    }

    pub fn saves_matrices(&self) -> bool {
        self.save.iter().any(|saved| *saved != SavedData::Rates)
    }

    /// Its own sweep, and those of its algorithms.
    pub fn sweeps(&self) -> impl Iterator<Item = &Sweep> {
        [&self.sweep].into_iter().chain(self.algorithms.iter().map(|entry| &entry.sweep))
    }

    pub fn to_value(&self) -> Value {
        let mut value = serde_json::to_value(self).expect("a manifest has only text keys");
        for (section, written) in &self.as_written {
            value[section] = written.clone();
        }
        value
    }
}
