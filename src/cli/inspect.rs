//! `mxl inspect`.

use std::path::PathBuf;

use statrs::function::gamma::ln_gamma;

use super::channel_flags::ChannelFlags;
use super::{Success, heartbeat, print};
use crate::channel::Source;
use crate::channel::file::{self, INDEX_NAMES};
use crate::error::{Result, bad};
use crate::formats;
use crate::formats::array::Array;
use crate::formats::contents::Contents;
use crate::formats::text::{Entries, TableOptions, TextBlocks};
use crate::formats::variables::Node;
use crate::input::shortened;
use crate::linalg::Matrix;
use crate::report::text::{aligned, number};
use crate::seed::Seed;

/// Magnitudes are exact until so many entries of a file have been read. Later variables show their start.
const ENTRY_BUDGET: usize = 1 << 26;
const SAMPLE: usize = 1 << 20;

#[derive(clap::Args)]
pub struct Inspect {
    #[arg(value_parser = super::path_parser())]
    file: PathBuf,
    #[command(flatten)]
    channel: ChannelFlags,
}

pub fn inspect(arguments: &Inspect) -> Result<Success> {
    heartbeat::doing("reading the file");
    let place = arguments.file.display();
    let (contents, is_settled) = open(arguments)?;
    let variables = contents.variables();
    let header = ["variable", "shape", "type", "min |x|", "max |x|", "mean |x|² (dB)", "not finite"];
    let mut cells = vec![header.map(String::from).to_vec()];
    let mut notes = contents.notes.clone();
    let mut budget = ENTRY_BUDGET;
    for variable in &variables {
        let name = &variable.name;
        let arrays = variable.node.arrays();
        let mut types: Vec<&str> = arrays.iter().map(|array| array.type_name.as_str()).collect();
        types.sort_unstable();
        types.dedup();
        let count = arrays.iter().map(|array| array.count()).fold(0, usize::saturating_add);
        let used = if count <= budget { count } else { count.min(SAMPLE) };
        budget = budget.saturating_sub(used);
        if used < count {
            notes.push(format!("{name}: the magnitudes are those of its first {used} entries"));
        }
        notes.extend(variable.node.remarks().iter().map(|remark| format!("{name}: {remark}")));
        notes.extend(arrays.iter().find_map(|array| array.moved_link.as_ref()).map(|moved| format!("{name}: {moved}")));
        notes.extend(
            arrays
                .iter()
                .find_map(|array| array.unit.as_ref())
                .map(|unit| format!("{name}: its unit is {}", shortened(unit))),
        );
        let magnitudes = magnitudes(&arrays, used).map_err(|error| error.at(format!("{place}: {name}")))?;
        cells
            .push([name.clone(), variable.node.shape_text(), types.join(", ")].into_iter().chain(magnitudes).collect());
    }
    if let [only] = &variables[..]
        && let Node::Unread(cause) = &only.node
    {
        return Err(bad!("{place}: {}: {cause}", only.name));
    }
    print(format!("{place}: {}\n{}", contents.format, aligned(&cells, 3)))?;
    notes.iter().try_for_each(print)?;
    if arguments.channel.options.axes.is_some() {
        let (source, seed) = arguments.channel.source(std::slice::from_ref(&arguments.file))?;
        source.notes.iter().try_for_each(print)?;
        print(source.summary(seed, 1)?)?;
        print_likeness(&source, seed)?;
    } else if let Some(advice) =
        file::advice(&contents, &variables, &arguments.file, &arguments.channel.options.table).filter(|_| is_settled)
    {
        print(advice)?;
    }
    Ok(true)
}

/// How alike some pairs of matrices A and B are: Σ|tr A†B| / √(Σ‖A‖² Σ‖B‖²). No rate feels a phase that all entries of
/// a user's matrix share, so each product loses its phase before it is added.
#[derive(Default)]
struct Likeness {
    products: f64,
    energies: [f64; 2],
    /// What the products would be if all entries were independent and circular normal.
    by_chance: f64,
}

impl Likeness {
    fn add(&mut self, first: &[Matrix], second: &[Matrix]) {
        for (a, b) in first.iter().zip(second) {
            self.products += a.dotc(b).norm();
            self.energies[0] += a.norm_squared();
            self.energies[1] += b.norm_squared();
            // The mean |cosine| between two random directions among n complex entries is Γ(3/2) Γ(n) / Γ(n + 1/2).
            let entries = a.len() as f64;
            self.by_chance += a.norm() * b.norm() * (ln_gamma(1.5) + ln_gamma(entries) - ln_gamma(entries + 0.5)).exp();
        }
    }
}

/// Near what chance gives, the axis may be something other than frames or subcarriers.
fn print_likeness(source: &Source, seed: Seed) -> Result<()> {
    let mut in_time = Likeness::default();
    let mut in_frequency = Likeness::default();
    let mut previous: Vec<Vec<Matrix>> = Vec::new();
    source.replay(seed, source.frames.unwrap_or(1), |band| {
        previous.iter().zip(&band).for_each(|(earlier, own)| in_time.add(earlier, own));
        band.windows(2).for_each(|pair| in_frequency.add(&pair[0], &pair[1]));
        previous = band;
    })?;
    for (axis, likeness) in [("frame", in_time), ("subcarrier", in_frequency)] {
        let scale = likeness.energies[0].sqrt() * likeness.energies[1].sqrt();
        if scale > 0.0 {
            print(format!(
                "correlation with the next {axis}: {:.4}, apart from a common phase; unrelated matrices give about {:.2}",
                likeness.products / scale,
                likeness.by_chance / scale
            ))?;
        }
    }
    Ok(())
}

/// A table whose layout is open can still be shown, number by number. It is then not settled.
fn open(arguments: &Inspect) -> Result<(Contents, bool)> {
    let table = arguments.channel.options.table;
    let error = match formats::open(&arguments.file, &table, INDEX_NAMES) {
        Ok(contents) => return Ok((contents, true)),
        Err(error) => error,
    };
    let as_it_stands =
        TableOptions { entries: Some(Entries::Real), blocks: table.blocks.or(Some(TextBlocks::Join)), ..table };
    let mut contents = formats::open(&arguments.file, &as_it_stands, INDEX_NAMES)
        .map_err(|_| bad!("{}: {error}", arguments.file.display()))?;
    contents.notes.push(error.to_string());
    Ok((contents, false))
}

/// Of the first `count` entries.
fn magnitudes(arrays: &[&Array], mut count: usize) -> Result<[String; 4]> {
    let mut least = f64::INFINITY;
    let mut most = 0f64;
    let mut energy = 0.0;
    let mut finite = 0u64;
    let mut other = 0u64;
    for array in arrays {
        let own = count.min(array.count());
        count -= own;
        array.scan(own, |value| {
            let square = value.norm_sqr();
            if value.is_finite() {
                least = least.min(square);
                most = most.max(square);
                energy += square;
                finite += 1;
            } else {
                other += 1;
            }
        })?;
    }
    let [least, most, level] = [least.sqrt(), most.sqrt(), 10.0 * (energy / finite as f64).log10()]
        .map(|value| number((finite > 0).then_some(value)));
    Ok([least, most, level, number((finite + other > 0).then_some(other as f64))])
}
