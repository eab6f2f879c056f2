//! No key of a manifest can change a result and yet get the runs that were stored for another value.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use mxl::{CustomLearner, Experiment, Learner, Setup};
use serde_json::Value;

const BASE: &str = "
frames: 12
checkpoints_per_decade: 1
figures: []
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh}
algorithms: [{kind: iwf}]";

/// Two values for each key, by the end of its name: `key | first | second | other settings that it needs`. The first
/// line that fits counts. In a channel or an algorithm, other settings are its own keys.
const DECISIVE: &str = "
measure | last | average | algorithms=[{kind: mxl0+, tuning: {runs: 2}}]
codebook.tuning.search | {memory: [0]} | {memory: [1]}
tuning.runs | 1 | 9
mxl.tuning.of | last | average
tuning.of | last | transmitted
mxl.tuning.search | {step: [0.1]} | {step: [0.2]}
custom.tuning.search | {options.step: [0.1]} | {options.step: [0.2]}
tuning.search | {step: [0.001], radius: [0.1]} | {step: [0.002], radius: [0.1]}
seed | 1 | 2
runs | 1 | 2
frames | 11 | 13
network.users | 2 | 3
network.rx_antennas | 2 | 3
network.tx_antennas | 2 | 3
checkpoints_per_decade | 1 | 5
timing | false | true
save | [covariances] | [covariances, rates]
weights | [1, 2] | [2, 1]
circuit_power | 0.1 | 0.2
full_power | 1 | 2 | circuit_power=0.1
subbands | 1 | 2 | channel={model: cost2100, subcarriers: 2}; algorithms=[{kind: mxl, tuning: {runs: 2}}]
network.cells | 1 | 2 | channel.cross_db=-3
cross_db | -3 | -6
inline.serving | [0] | [1] | axes=[cell, rx, tx]; users=[[[[1, 2j]], [[3, 1]]]]
file.serving | [0, 1, 1] | [1, 0, 1] | axes=[cell, rx, user]; reshape=[2, 1, 3]
snr_db | 0 | 10
redraw | true | false
doppler | 0.01 | 0.1
rx_correlation | 0.1 | 0.9
tx_correlation | 0.1 | 0.9
set | macro | compact-los
radius_m | 300 | 500
min_distance_m | 35 | 700
cell | disc | hexagon
poisson | false | true
carrier_ghz | 1 | 2
bandwidth_mhz | 1 | 2
bs_height_m | 30 | 40
user_height_m | 1 | 2
noise_dbm_per_hz | -174 | -170
cost2100.tx_power_dbm | 20 | 30
hexagonal.tx_power_dbm | 0 | 10
environment | umi | uma
isd_m | 100 | 200
indoor | 0 | 1
noise_figure_db | 5 | 9
p0_dbm | -100 | -90
alpha | 0.5 | 0.6
delay_spread_ns | 10 | 100 | subcarriers=2
speed_kmh | 3 | 30
frame_ms | 1 | 5 | speed_kmh=30
subcarriers | 1 | 2
tx_power_dbm | 1 | 2 | noise_dbm=0
noise_dbm | 1 | 2 | tx_power_dbm=0
inline.users | [[[1, 2]]] | [[[1, 3]]]
axes | [rx, tx] | [tx, rx]
path | first.csv | second.csv
variable | a | b | path=h.safetensors; snr_db=as-is
imaginary | b | c | path=h.safetensors; snr_db=as-is; variable=a
phase | b | c | path=h.safetensors; snr_db=as-is; variable=a
phase_unit | radians | degrees | path=h.safetensors; snr_db=as-is; variable=a; phase=b
values | amplitude | power | path=h.safetensors; snr_db=as-is; variable=a
file.tx_antennas | [1, 2] | [2, 1]
reshape | [2, 3] | [3, 2]
entries | pairs | halves | path=wide.csv
header | true | false | path=numbered.csv; row_numbers=false; entries=real
row_numbers | true | false | path=numbered.csv; header=false; entries=real
select | {rx: [0]} | {rx: [1]}
draw | {tx: 2} | {tx: 3}
pilots | 1 | 2
iwf.noise | 0.1 | 1 | pilots=2
swf.noise | 0.1 | 1 | pilots=2
noise | 0 | 0.1
kernel | fast | textbook
estimate | one-shot | averaged | pilots=2
period | 1 | 2
memory | 0 | 1
power_scaling | full | release-15 | coherence=none
power_limit | total | per-antenna
mxl.count | least | broadcast
coherence | full | none
decoding | joint | sic
scale | 0.01 | 0.02
decay | 0 | 0.5
horizon_decay | 0 | 0.5
edition | printed | corrected
risk | 0.1 | 0.2
lipschitz | 1 | 2
smoothness | 1 | 2
codebook.link.loss | 0 | 1
link.delay | 0 | 1
link.loss | 0 | 0.5
link.bits | none | 2
feedback | sum | individual
resolution | 0 | 1
activation.users | [0] | [0, 1]
activation.probability | 0.5 | 0.1 | activation.1.probability=REST
custom.name | first | second
options | {step: 0.01} | {step: 0.02}";

/// Keys that decide no run. Each must reuse what is stored, and show the same as a fresh run.
const OTHERS: &str = "
figures.name | a | b
figures.title | a | b
figures.x | frame | feedback
figures.y | gap | rate
figures.of | last | mean
figures.log | x | none
figures.algorithms | [] | [iwf]
figures.band | [0, 1] | [0.4, 0.6]
figures.guides | [] | [1]
figures.baselines | true | false
figures.x_range | [1, 2] | [1, 3]
figures.y_range | [1, 2] | [1, 3]
figures.x_label | a | b
figures.y_label | a | b
figures.tex_x_label | a | b
figures.tex_y_label | a | b
figures.paired | true | false
table.across | none | null
figures.where | {} | {}
figures.statistic | mean | median
table.statistic | mean | median
table.against | null | iwf | algorithms=[{kind: iwf}, {kind: swf}]
unit | nats | bits
table.of | last | mean
table.targets | [0.1] | [0.2]
table.name | a | b
description | a | b
scenario | a | b
quick | {runs: 2} | {runs: 3}
label | a | b
tex_label | a | b
sweep | {} | {frames: [12]}
blocks | join | split | path=blocks.csv; axes=AXES
uneven_frames | true | false
moved_links | true | false
name | a | b";

/// Keys that give a new run, whose numbers need not differ: the same rates by another kernel, or the same winner.
const HARMLESS: [&str; 3] = [".kernel", ".codebook.tuning.runs", ".codebook.tuning.of"];

/// The paths of the schema's keys that hold no further keys. A variant's path has its `kind` or `model` in brackets.
fn leaves(schema: &Value, node: &Value, path: &str, found: &mut BTreeSet<String>) -> bool {
    if let Some(reference) = node["$ref"].as_str() {
        return leaves(schema, schema.pointer(&reference[1..]).unwrap(), path, found);
    }
    let mut has_keys = false;
    let branches = ["oneOf", "anyOf"].into_iter().flat_map(|choice| node[choice].as_array()).flatten();
    for branch in branches.chain(node.get("items")) {
        has_keys |= leaves(schema, branch, path, found);
    }
    let Some(properties) = node["properties"].as_object() else { return has_keys };
    let tag = properties.values().find_map(|property| property["const"].as_str());
    for (key, property) in properties.iter().filter(|(_, property)| property.get("const").is_none()) {
        let path = [Some(path), tag, Some(key)].into_iter().flatten().collect::<Vec<_>>().join(".");
        if !leaves(schema, property, &path, found) {
            found.insert(path);
        }
    }
    true
}

/// The settings that give the key a place, and the prefix under which it is set there.
fn context(path: &str) -> (Vec<(String, String)>, String, String) {
    let parts: Vec<&str> = path[1..].splitn(3, '.').collect();
    let settings = |pairs: &[(&str, &str)]| pairs.iter().map(|&(key, value)| (key.into(), value.into())).collect();
    match parts[..] {
        ["channel", model, key] => {
            let (channel, network) = match model {
                "inline" => ("{model: inline, users: [[[1, 2j, 3], [4, 5, 6j]]]}".to_owned(), "null"),
                "file" => ("{model: file, path: first.csv}".to_owned(), "null"),
                "hexagonal" => {
                    ("{model: hexagonal}".to_owned(), "{cells: 3, users: 2, rx_antennas: 2, tx_antennas: 2}")
                }
                _ if key == "cross_db" => {
                    (format!("{{model: {model}}}"), "{cells: 2, users: 2, rx_antennas: 2, tx_antennas: 2}")
                }
                _ => (format!("{{model: {model}}}"), "{users: 2, rx_antennas: 2, tx_antennas: 2}"),
            };
            let algorithms = "[{kind: mxl, step: 0.1}]";
            let all = [("channel", &*channel), ("network", network), ("algorithms", algorithms), ("runs", "4")];
            (settings(&all), "channel.".into(), key.into())
        }
        ["algorithms", kind, key] => {
            let sets = "[{users: [0], probability: 0.5}, {users: [1], probability: 0.5}]";
            let steps = "{from: 0.01, to: 30, count: 40, log: true}";
            let mut keys = match kind {
                "custom" if key.starts_with("tuning") => {
                    format!("name: first, tuning: {{search: {{options.step: {steps}}}}}")
                }
                "codebook" if key.starts_with("tuning") => "tuning: {runs: 2}".to_owned(),
                _ if ["tuning.runs", "tuning.of", "tuning.search"].contains(&key) => {
                    "tuning: {runs: 2}, noise: 0.3".to_owned()
                }
                _ if key.starts_with("tuning") => "tuning: {edition: printed}, frames: 3000".to_owned(),
                "mxl" => "step: {scale: 0.01}".to_owned(),
                "mxl0" | "mxl0+" | "amxl0+" | "ucd-mxl0+" | "sign-gradient" => {
                    "step: {scale: 0.01}, radius: {scale: 0.1}".to_owned()
                }
                "custom" => "name: first".to_owned(),
                _ => "label: a".to_owned(),
            };
            if kind == "amxl0+" || key.starts_with("activation") {
                keys += &format!(", activation: {sets}");
            }
            let entry = format!("{{kind: {kind}, {keys}}}");
            let mut all = vec![("algorithms.0", &*entry)];
            all.extend((kind == "codebook").then_some(("channel", "{model: rayleigh, doppler: iid}")));
            all.extend((key == "count").then_some(("network.rx_antennas", "3")));
            (settings(&all), "algorithms.0.".into(), key.replace("activation.", "activation.0."))
        }
        ["objective", kind, key] => {
            let objective = format!("{{kind: {kind}}}");
            let all = [("objective", &*objective), ("algorithms", "[{kind: mxl, tuning: {runs: 2}}]")];
            (settings(&all), "objective.".into(), key.into())
        }
        ["figures", key] => (settings(&[("figures", "[{}]")]), "figures.0.".into(), key.into()),
        _ => (Vec::new(), String::new(), path[1..].into()),
    }
}

fn write_channels(folder: &Path) {
    let write = |name: &str, content: &[u8]| fs::write(folder.join(name), content).unwrap();
    write("m.yaml", BASE.as_bytes());
    write("first.csv", b"1,2j,3\n4,5,6j");
    write("second.csv", b"1,2j,3\n4,5,7j");
    write("wide.csv", b"0.5,2,3,0.1\n4,5,0.6,7");
    write("numbered.csv", b"0,1,2\n1,0.5,3\n2,7,0.2");
    write("blocks.csv", b"1,2j\n\n4,5j");
    let tensor =
        |index: usize| serde_json::json!({"dtype": "U8", "shape": [2, 2], "data_offsets": [4 * index, 4 * index + 4]});
    let header = serde_json::json!({"a": tensor(0), "b": tensor(1), "c": tensor(2)}).to_string();
    let numbers = [1, 2, 3, 5, 3, 1, 0, 2, 2, 0, 1, 3];
    write("h.safetensors", &[&(header.len() as u64).to_le_bytes(), header.as_bytes(), &numbers].concat());
}

/// All that a run leaves behind and that repeats exactly, and how many runs were computed for it.
fn outcome(experiment: &Experiment, folder: &Path, place: &str) -> (String, u64) {
    let results = experiment
        .clone()
        .threads(1)
        .out(folder)
        .overwrite(true)
        .run()
        .unwrap_or_else(|error| panic!("{place}: {error}"));
    let provenance: Value = serde_json::from_slice(&fs::read(folder.join("provenance.json")).unwrap()).unwrap();
    let runs: Vec<_> =
        results.runs().iter().map(|run| (run.optimum(), run.trace(), run.covariances(), run.user_rates())).collect();
    (format!("{runs:?} {}", provenance["frame_times"][0].is_object()), provenance["computed"].as_u64().unwrap())
}

fn learner(name: &str, radius: f64) -> CustomLearner {
    let build = move |setup: &Setup| {
        let step: f64 = setup.option("step")?.unwrap_or(0.01);
        Ok(Learner::builder(setup.antennas()).seed(setup.seed()).mxl0_plus(step, radius)?)
    };
    CustomLearner::new(name, build).fingerprint("the same")
}

#[test]
fn each_key_of_the_schema_gives_a_new_run_or_the_same_numbers() {
    let text = fs::read(Path::new(env!("CARGO_MANIFEST_DIR")).join("schema/manifest.json")).unwrap();
    let schema: Value = serde_json::from_slice(&text).unwrap();
    let mut paths = BTreeSet::new();
    leaves(&schema, &schema, "", &mut paths);
    // The paper's tables are not for these methods, which refuse their keys.
    let is_of_tables =
        |path: &str| ["edition", "risk", "lipschitz", "smoothness"].iter().any(|key| path.ends_with(key));
    paths.retain(|path| !is_of_tables(path) || path.contains("mxl0+"));
    // Two methods have no feedback, and a precoder's index is never rounded.
    paths.retain(|path| {
        !path.contains(".uniform.link.")
            && !path.contains(".perfect-csi.link.")
            && !path.ends_with(".codebook.link.bits")
    });
    assert!(paths.contains(".channel.file.snr_db") && paths.contains(".algorithms.mxl0+.step.decay"), "{paths:?}");

    let mut faults = Vec::new();
    for path in &paths {
        let lines = DECISIVE.lines().map(|line| (line, true)).chain(OTHERS.lines().map(|line| (line, false)));
        let mut rows = lines.map(|(line, decides)| (line.split(" | ").collect::<Vec<_>>(), decides));
        let (row, decides) = rows
            .find(|(row, _)| row.len() > 1 && path.ends_with(&format!(".{}", row[0])))
            .unwrap_or_else(|| panic!("{path}: give this key two values"));
        let folder = tempfile::tempdir().unwrap();
        write_channels(folder.path());
        let (settings, prefix, key) = context(path);
        let with = |value: &str| {
            let own =
                row.get(3).into_iter().flat_map(|text| text.split("; ")).map(|text| text.split_once('=').unwrap());
            let mut experiment = Experiment::open(folder.path().join("m.yaml")).unwrap();
            for (key, value) in &settings {
                experiment = experiment.set(key, value).unwrap();
            }
            for (key, setting) in own.chain([(&*key, value)]) {
                // These two must follow the value, for the manifest to be valid.
                let setting = match setting {
                    "REST" => (1.0 - value.parse::<f64>().unwrap()).to_string(),
                    "AXES" => if value == "join" { "[rx, tx]" } else { "[rx, 0, tx]" }.to_owned(),
                    _ => setting.to_owned(),
                };
                experiment = experiment.set(&format!("{prefix}{key}"), setting).unwrap();
            }
            experiment.learner(learner("first", 0.1)).learner(learner("second", 0.2))
        };
        let (first, _) = outcome(&with(row[1]), &folder.path().join("shared"), path);
        let (second, computed) = outcome(&with(row[2]), &folder.path().join("shared"), path);
        let (fresh, _) = outcome(&with(row[2]), &folder.path().join("fresh"), path);
        if second != fresh {
            faults.push(format!("{path}: a stale run was reused"));
        } else if decides && first == fresh && !HARMLESS.iter().any(|end| path.ends_with(end)) {
            faults.push(format!("{path}: both values give the same numbers, so a stale run would not show"));
        } else if !decides && computed > 0 {
            faults.push(format!("{path}: it decides no run, and yet runs were computed again"));
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn covariances_are_computed_when_they_are_first_asked_for() {
    let folder = tempfile::tempdir().unwrap();
    let with = |saved: &str| Experiment::from_yaml(BASE).unwrap().set("save", saved).unwrap();
    let computed = ["[channels]", "[covariances]"].map(|saved| outcome(&with(saved), folder.path(), saved).1);
    assert_eq!(computed, [1, 1]);
}
