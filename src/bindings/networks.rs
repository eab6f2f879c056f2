//! Networks and channels as arrays have them: with axes for frames and subcarriers in front.

use serde_json::Value;

use crate::api::Channel;
use crate::api::event::{Callback, Monitor};
use crate::error::{Result, require};
use crate::limits::FILE_BYTES;
use crate::linalg::{Complex64, Matrix};
use crate::network::Optimum;
use crate::problem::{Cells, Ensemble, Equilibrium};
use crate::progress::Progress;
use crate::warning::{self, Note};

/// Refuses an array before it is copied.
pub fn check_array_size(entries: usize) -> Result<()> {
    let most = FILE_BYTES as usize / size_of::<Complex64>();
    require!(entries <= most, "there are {entries} entries; the limit is {most}");
    Ok(())
}

/// As [`Ensemble::optimum`], with a callback that may cancel.
pub fn optimum(ensemble: &Ensemble, callback: &Callback) -> Result<Optimum> {
    let monitor = Monitor::new(callback);
    ensemble.optimum_with(Progress(&|_| monitor.advance(0, 0)))
}

/// As [`Cells::on_band`], from the gains at each base station, subcarrier after subcarrier. It also gives the warnings.
pub fn cells(stations: &[Vec<Matrix>], cells: usize, serving: Option<&[usize]>) -> Result<(Cells, Value)> {
    let cells = Cells::with_any_serving(&stations.chunks(cells).collect::<Vec<_>>(), serving)?;
    let note = cells.warning_of_empty_cells().map(Note::channel_warning);
    let warnings: Vec<_> = note.iter().filter_map(Note::as_warning).collect();
    Ok((cells, serde_json::json!(warnings)))
}

/// As [`Cells::equilibrium`], with a callback that may cancel.
pub fn equilibrium(cells: &Cells, callback: &Callback) -> Result<Equilibrium> {
    let monitor = Monitor::new(callback);
    cells.equilibrium_with(Progress(&|_| monitor.advance(0, 0)))
}

/// The channel of one run.
pub struct ChannelArrays {
    /// The numbers of frames and of subcarriers, unless it is static and narrowband. Then that of cells, if there are several.
    pub outer: Vec<usize>,
    /// The gains of each network, frame after frame.
    pub networks: Vec<Vec<Matrix>>,
    /// The warnings about what was read, each with its `kind` and `message`.
    pub warnings: Value,
}

/// As [`Channel::frames`], from the keys `channel` and `network`.
pub fn draw(keys: Value, seed: u64, run: usize, frames: Option<u64>) -> Result<ChannelArrays> {
    let (bands, source) = Channel::from_value(keys)?.read(seed, run, frames)?;
    let is_one = source.is_static_narrowband() && frames.is_none();
    let mut outer = if is_one { Vec::new() } else { vec![bands.len(), source.subcarriers] };
    let mut networks: Vec<Vec<Matrix>> = bands.into_iter().flatten().collect();
    if let Some(association) = &source.association {
        outer.push(association.cells());
        networks = networks
            .iter()
            .flat_map(|gains| (0..association.cells()).map(|cell| association.at_station(cell, gains)))
            .collect();
    }
    let warnings = source.notes.iter().filter_map(Note::as_warning).cloned().collect();
    let warnings = serde_json::json!(warning::announced(warnings, "`mxl inspect`"));
    Ok(ChannelArrays { outer, networks, warnings })
}
