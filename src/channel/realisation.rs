//! One run's entries of a given channel, before any scaling. A long series of frames stays in its files.

use std::sync::Arc;

use super::file::dataset::Dataset;
use super::file::padding::Coverage;
use super::file::picks::Request;
use super::power::{Power, add_decibels, mean_snr_db};
use super::serving::{Links, Serving};
use crate::digest::{digest, digest_of_numbers};
use crate::error::{Result, require};
use crate::limits;
use crate::linalg::{Complex64, Layout, Matrix};
use crate::network::{Association, ChannelProcess, FrameCursor, Shape, check_gains};

/// Frames are read from files in windows of about so many entries.
const WINDOW_ENTRIES: usize = 1 << 18;

pub struct Realisation {
    /// The users' gains as [`Dataset::read`] gives them: all frames, or only the first if there is a `series`.
    gains: Vec<Matrix>,
    series: Option<(Arc<Dataset>, Request)>,
    pub tx_antennas: Vec<usize>,
    pub subcarriers: usize,
    /// The gains have the antennas of so many base stations, one below another.
    pub cells: usize,
    /// There is none for a single cell.
    pub association: Option<Arc<Association>>,
    /// None for a channel that stands still.
    pub frames: Option<usize>,
    pub digest: String,
    /// The mean |entry|² of all frames and subcarriers. With cells, it is that of the users' own links.
    pub level_db: f64,
    /// The same for each user.
    user_levels_db: Vec<f64>,
    /// How many frames are zero throughout.
    pub zero_frames: usize,
    /// The largest |entry|.
    peak: f64,
}

impl Realisation {
    /// Of one frame.
    pub fn still(gains: Vec<Matrix>, subcarriers: usize) -> Self {
        let shapes = gains.iter().flat_map(|gain| [gain.nrows() as f64, gain.ncols() as f64, subcarriers as f64]);
        let entries = || gains.iter().flat_map(|gain| gain.as_slice());
        let largest = entries().map(Complex64::l1_norm).fold(f64::MIN_POSITIVE, f64::max);
        Self {
            series: None,
            tx_antennas: gains.iter().map(|gain| gain.ncols() / subcarriers).collect(),
            subcarriers,
            cells: 1,
            association: None,
            frames: None,
            digest: digest_of_numbers(shapes.chain(entries().flat_map(|entry| [entry.re, entry.im]))),
            level_db: mean_snr_db(&gains),
            user_levels_db: gains.chunks(1).map(mean_snr_db).collect(),
            zero_frames: 0,
            peak: largest * entries().map(|entry| (entry / largest).norm_sqr()).fold(0.0, f64::max).sqrt(),
            gains,
        }
    }

    /// Of frames that are all in memory, side by side.
    pub fn held(gains: Vec<Matrix>, frames: usize, subcarriers: usize) -> Self {
        let all = Self::still(gains, frames * subcarriers);
        if frames == 1 {
            return all;
        }
        let zero_frames = zero_frames(&all.gains, frames);
        let digest = digest(format!("{} {frames}", all.digest));
        Self { subcarriers, frames: Some(frames), zero_frames, digest, ..all }
    }

    /// The gains have the antennas of so many base stations.
    pub fn in_cells(self, cells: usize, serving: Option<&Serving>) -> Result<Self> {
        if let (1, Some(Serving::List(list))) = (cells, serving) {
            Association::new(1, self.gains.len(), Some(list))?;
        }
        if cells == 1 {
            return Ok(self);
        }
        let mut links = Links::of(&self.gains, cells)?;
        if let (Some((dataset, request)), Some(frames)) = (&self.series, self.frames) {
            for start in (1..frames).step_by(self.window()) {
                links.add(&Links::of(&read(dataset, request, start..frames.min(start + self.window()))?, cells)?);
            }
        }
        let association = links.associate(serving)?;
        let (user_levels_db, level_db) = links.own_levels_db(&association);
        Ok(Self { cells, association: Some(association), user_levels_db, level_db, ..self })
    }

    /// Goes through all the frames that follow this first one. They are kept if they take at most `room` bytes.
    pub fn with_frames(
        self,
        frames: usize,
        dataset: &Arc<Dataset>,
        request: &Request,
        room: u64,
        coverage: &mut Coverage,
    ) -> Result<Self> {
        let is_kept = self.bytes().saturating_mul(frames as u64) <= room;
        let window = self.window();
        let entries = self.gains.iter().map(Matrix::len).sum::<usize>() as u64;
        require!(
            entries.saturating_mul(frames as u64) <= limits::ENTRIES_READ,
            "{}: its {frames} frames have more than the limit of {} entries; use `select`",
            dataset.origin(),
            limits::ENTRIES_READ
        );
        let mut whole = Self { frames: Some(frames), level_db: f64::NEG_INFINITY, ..self };
        whole.user_levels_db.fill(f64::NEG_INFINITY);
        for start in (0..frames).step_by(window) {
            let end = frames.min(start + window);
            let part = Self::still(read(dataset, request, start..end)?, whole.subcarriers);
            let tx_antennas: Vec<usize> = part.tx_antennas.iter().map(|columns| columns / (end - start)).collect();
            require!(
                (part.rx_antennas(), &tx_antennas) == (whole.rx_antennas(), &whole.tx_antennas),
                "{}: frame {start} has other users or antenna counts than the frames before it",
                dataset.origin()
            );
            coverage.add(&part.gains, start);
            whole.digest = digest(format!("{} {}", whole.digest, part.digest));
            let weight_db = 10.0 * ((end - start) as f64 / frames as f64).log10();
            whole.level_db = add_decibels(whole.level_db, part.level_db + weight_db);
            for (level, own) in whole.user_levels_db.iter_mut().zip(&part.user_levels_db) {
                *level = add_decibels(*level, own + weight_db);
            }
            whole.zero_frames += zero_frames(&part.gains, end - start);
            whole.peak = whole.peak.max(part.peak);
        }
        if is_kept {
            whole.gains = read(dataset, request, 0..frames)?;
        } else {
            whole.series = Some((dataset.clone(), request.clone()));
        }
        Ok(whole)
    }

    pub fn rx_antennas(&self) -> usize {
        self.gains[0].nrows()
    }

    /// In the first frame, on the first subcarrier.
    pub fn first(&self, power: &Power) -> Result<Vec<Matrix>> {
        let factors = power.factors(self.level_db, self.gains.len())?;
        let own = self.gains.iter().zip(&self.tx_antennas).zip(factors);
        Ok(own.map(|((gain, &antennas), factor)| gain.columns(0, antennas).scale(factor)).collect())
    }

    /// Each user's mean |entry|² over all frames and subcarriers, once it is scaled.
    pub fn levels_db(&self, power: &Power) -> Result<Vec<f64>> {
        let factors = power.factors(self.level_db, self.gains.len())?;
        Ok(self.user_levels_db.iter().zip(factors).map(|(level, factor)| level + 20.0 * factor.log10()).collect())
    }

    /// Whether it can be scaled at all. It is an error if the result is past a limit.
    pub fn check(&self, power: &Power) -> Result<bool> {
        let Ok(factors) = power.factors(self.level_db, self.gains.len()) else { return Ok(false) };
        let peak_db = 20.0 * (self.peak * factors.into_iter().fold(0.0, f64::max)).log10();
        if peak_db > limits::GAIN_DB || self.gains.iter().any(|gain| gain.nrows() != self.rx_antennas()) {
            check_gains(&self.first(power)?)?;
            require!(
                self.subcarriers == 1 && self.frames.is_none(),
                "a gain may reach {peak_db:.0} dB; the limit is {} dB",
                limits::GAIN_DB
            );
        }
        limits::check_band(self.rx_antennas(), &self.tx_antennas, self.subcarriers)?;
        Ok(true)
    }

    pub fn bytes(&self) -> u64 {
        self.gains.iter().map(|gain| ((gain.len() + 8) * size_of::<Complex64>()) as u64).sum()
    }

    pub fn process(self: Arc<Self>, power: &Power) -> Result<Recording> {
        let factors = power.factors(self.level_db, self.gains.len())?;
        let still = Shape::new(self.rx_antennas(), Layout::new(&self.tx_antennas));
        let shape = Shape { subcarriers: self.subcarriers, moves: self.frames.is_some(), ..still };
        Ok(Recording { shape, factors, realisation: self })
    }

    fn window(&self) -> usize {
        WINDOW_ENTRIES.div_ceil(self.rx_antennas() * self.tx_antennas.iter().sum::<usize>() * self.subcarriers)
    }
}

fn read(dataset: &Dataset, request: &Request, frames: std::ops::Range<usize>) -> Result<Vec<Matrix>> {
    Ok(dataset.read(&Request { frames, ..request.clone() })?.realisations.remove(0))
}

/// Of so many frames that stand side by side.
fn zero_frames(gains: &[Matrix], frames: usize) -> usize {
    let is_zero = |frame: usize, gain: &Matrix| {
        let size = gain.len() / frames;
        gain.as_slice()[frame * size..][..size].iter().all(|entry| *entry == Complex64::ZERO)
    };
    (0..frames).filter(|&frame| gains.iter().all(|gain| is_zero(frame, gain))).count()
}

/// A realisation with its power.
pub struct Recording {
    shape: Shape,
    factors: Vec<f64>,
    realisation: Arc<Realisation>,
}

impl ChannelProcess for Recording {
    fn shape(&self) -> &Shape {
        &self.shape
    }

    fn start(&self) -> Box<dyn FrameCursor + '_> {
        Box::new(Playback { recording: self, window: None, entries: Vec::new() })
    }
}

struct Playback<'a> {
    recording: &'a Recording,
    /// With its first frame.
    window: Option<(usize, Vec<Matrix>)>,
    entries: Vec<Complex64>,
}

impl FrameCursor for Playback<'_> {
    fn frame(&mut self, frame: u64) -> Result<&[Complex64]> {
        let Recording { shape, factors, realisation } = self.recording;
        let mut frame = realisation.frames.map_or(0, |_| frame as usize);
        let length = realisation.frames.unwrap_or(1);
        require!(frame < length, "frame {frame} is asked for, and the channel has only {length} frames");
        let mut gains = &realisation.gains;
        if let Some((dataset, request)) = &realisation.series {
            let start = frame - frame % realisation.window();
            let window = match self.window.take().filter(|(own, _)| *own == start) {
                Some(window) => window,
                None => (start, read(dataset, request, start..start + realisation.window())?),
            };
            gains = &self.window.insert(window).1;
            frame -= start;
        }
        self.entries.clear();
        for snapshot in frame * shape.subcarriers..(frame + 1) * shape.subcarriers {
            for ((gain, antennas), factor) in gains.iter().zip(&realisation.tx_antennas).zip(factors) {
                let size = shape.rx_antennas * antennas;
                self.entries.extend(gain.as_slice()[snapshot * size..][..size].iter().map(|entry| entry * factor));
            }
        }
        Ok(&self.entries)
    }
}
