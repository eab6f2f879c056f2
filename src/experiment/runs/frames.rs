//! The one frame loop, for experiments and verification alike. It owns the channel, and its memory does not grow with the frames.

use std::time::{Duration, Instant};

use super::recorder::{Recorder, Recording, Trace};
use crate::algorithm::Method;
use crate::algorithm::baseline::given::Given;
use crate::algorithm::exchange::Exchange;
use crate::error::Result;
use crate::feedback::{BaseStation, Message, Need};
use crate::linalg::{Lanes, Profile};
use crate::network::linear::FourNetworks;
use crate::problem::maximum::MovingOptimum;
use crate::problem::{Evaluation, Problem};

/// Spaces the calls of [`Progress::advance`](crate::progress::Progress::advance), so that slow frames can be cancelled soon and quick ones pay nothing for it.
struct Pace {
    stride: u64,
    frames: u64,
    since: Instant,
}

impl Pace {
    const LONGEST_STRIDE: u64 = 256;
    const QUICK: Duration = Duration::from_millis(10);

    fn new() -> Self {
        Self { stride: 1, frames: 0, since: Instant::now() }
    }

    /// Counts a frame, and gives the frames since the last report if the next is due.
    #[inline]
    fn count(&mut self) -> Option<u64> {
        self.frames += 1;
        if self.frames < self.stride {
            return None;
        }
        let now = Instant::now();
        let stride = if now - self.since < Self::QUICK { 2 * self.stride } else { self.stride / 2 };
        self.stride = stride.clamp(1, Self::LONGEST_STRIDE);
        self.since = now;
        Some(std::mem::take(&mut self.frames))
    }
}

/// Watches a method at work.
pub trait Observer {
    /// Before the first frame.
    fn starting(&mut self, _method: &mut dyn Method) {}

    /// Between a frame's transmission, which got this sum rate, and its update.
    fn transmitted(&mut self, _method: &dyn Method, _rate: f64) -> Result<()> {
        Ok(())
    }

    fn updated(&mut self, _method: &dyn Method) -> Result<()> {
        Ok(())
    }
}

impl Observer for () {}

/// Where the runs of a batch are measured.
#[allow(clippy::large_enum_variant, reason = "a batch has only one, which every frame reads")]
pub enum Stations {
    One(BaseStation),
    /// Each run has a SIMD lane of the networks, and a problem for its checkpoints.
    SideBySide(FourNetworks, Vec<Box<dyn Problem>>),
}

impl Stations {
    /// Gives the value and the sum rate, with a lane for each run.
    #[inline(always)]
    fn measure(&mut self, query: &Profile, iterate: &Profile, need: Need, into: &mut Message) -> Result<[Lanes; 2]> {
        match self {
            Self::One(station) => {
                let Evaluation { value, rate } = station.measure(query, iterate, need, into)?;
                Ok([value.into(), rate.into()])
            }
            Self::SideBySide(networks, _) => {
                let rates = networks.rates(query);
                into.rates.update(|_, _| rates);
                Ok([rates; 2])
            }
        }
    }

    fn problem(&mut self, run: usize) -> &mut dyn Problem {
        match self {
            Self::One(station) => &mut *station.problem,
            Self::SideBySide(_, problems) => &mut *problems[run],
        }
    }

    fn of_run(&self, run: usize, all: &Profile) -> Profile {
        match self {
            Self::One(_) => all.clone(),
            Self::SideBySide(_, problems) => all.of_run(run, &problems[run].shape().layout),
        }
    }
}

/// Log-spaced frames from 1 to `frames`, both included.
pub fn checkpoints(frames: u64, per_decade: usize) -> Vec<u64> {
    let spaced = (0..).map(|index| 10f64.powf(f64::from(index) / per_decade as f64).round() as u64);
    let mut checkpoints: Vec<u64> = spaced.take_while(|&frame| frame < frames).chain([frames]).collect();
    checkpoints.dedup();
    checkpoints
}

/// Runs a batch up to its last checkpoint. There is a recorder for each run, and a channel that moves has
/// a batch of one. A run that breaks down at a checkpoint leaves the others as they are. With a `ceiling`, the method
/// is given each frame's optimum.
pub fn drive(
    exchange: &mut Exchange,
    stations: &mut Stations,
    mut recorders: Vec<Recorder>,
    mut ceiling: Option<MovingOptimum>,
    observer: &mut impl Observer,
) -> Result<Vec<Result<Trace>>> {
    let instance = recorders[0].instance;
    let Recording { checkpoints, progress, .. } = recorders[0].recording;
    let mut cursor = instance.process.as_ref().map(|process| process.start());
    let mut weighted = Profile::zeros(&exchange.method.iterate().layout);
    let mut failures: Vec<Result<()>> = recorders.iter().map(|_| Ok(())).collect();
    let mut pace = Pace::new();
    let mut frame = 0;
    observer.starting(&mut *exchange.method);

    for &checkpoint in checkpoints {
        while frame < checkpoint && failures.iter().any(Result::is_ok) {
            frame += 1;
            if let (Some(cursor), Stations::One(station)) = (&mut cursor, &mut *stations) {
                station.move_to(cursor.frame(frame - 1)?)?;
                recorders[0].moved(frame, &mut *station.problem)?;
                if let Some(ceiling) = &mut ceiling {
                    exchange.timed(|method| {
                        ceiling.follow(&mut *station.problem, Given::covariances_of(method), progress)
                    })?;
                }
            }
            let ([values, rates], weights) =
                exchange.transmit(&mut |query, iterate, need, into| stations.measure(query, iterate, need, into))?;
            let method = &*exchange.method;
            observer.transmitted(method, rates.0[0])?;
            weighted.add_scaled(weights, method.iterate());
            for (run, recorder) in recorders.iter_mut().enumerate() {
                recorder.add(frame, Evaluation { value: values.0[run], rate: rates.0[run] }, weights.0[run]);
                if recorder.wants_user_rates(frame) && failures[run].is_ok() {
                    let sent = stations.of_run(run, method.transmission());
                    failures[run] = recorder.add_user_rates(stations.problem(run), &sent);
                }
                if frame == checkpoint && failures[run].is_ok() {
                    let own = [&weighted, method.iterate(), method.transmission()].map(|all| stations.of_run(run, all));
                    failures[run] = recorder.measure(stations.problem(run), own, exchange.link.cost());
                }
            }
            exchange.update()?;
            observer.updated(&*exchange.method)?;
            if let Some(frames) = pace.count() {
                progress.advance(frames * recorders.len() as u64)?;
            }
        }
    }
    exchange.method.finish()?;
    progress.advance(pace.frames * recorders.len() as u64)?;
    let finish = |(recorder, failure): (Recorder, Result<()>)| failure.map(|()| recorder.finish(exchange.clock));
    Ok(recorders.into_iter().zip(failures).map(finish).collect())
}
