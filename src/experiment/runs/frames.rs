//! The one frame loop, for experiments and verification alike. It owns the channel, and its memory does not grow with the frames.

use std::time::{Duration, Instant};

use super::recorder::{Recorder, Recording, References, Trace};
use crate::algorithm::Method;
use crate::algorithm::baseline::given::Given;
use crate::algorithm::exchange::Exchange;
use crate::error::{Error, Result};
use crate::feedback::{BaseStation, Message, Need};
use crate::linalg::{Complex64, Profile, vectorized};
use crate::network::linear::LinearNetworks;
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

/// Where the runs of a [`Course`] are measured.
#[allow(clippy::large_enum_variant, reason = "a course has only one, which every frame reads")]
pub enum Stations {
    One(BaseStation),
    /// Each run has a SIMD lane of the networks, and a problem for its checkpoints.
    SideBySide(LinearNetworks, Vec<Box<dyn Problem>>),
}

impl Stations {
    /// Fills `realised` with what each run has achieved.
    #[inline(always)]
    fn measure(
        &mut self,
        [query, iterate]: [&Profile; 2],
        need: Need,
        into: &mut Message,
        realised: &mut [Evaluation],
    ) -> Result<()> {
        match self {
            Self::One(station) => realised[0] = station.measure(query, iterate, need, into)?,
            Self::SideBySide(networks, _) => {
                let rates = networks.rates(query);
                into.rates.update(|batch, _| rates[batch]);
                realised.iter_mut().enumerate().for_each(|(run, own)| *own = Evaluation::of_sum_rate(rates.get(run)));
            }
        }
        Ok(())
    }

    fn problem(&mut self, run: usize) -> &mut Box<dyn Problem> {
        match self {
            Self::One(station) => &mut station.problem,
            Self::SideBySide(_, problems) => &mut problems[run],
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

/// One method at work, on one run or on several side by side.
pub struct Course<'a> {
    exchange: Exchange,
    stations: Stations,
    /// With one, the method is given each frame's optimum.
    ceiling: Option<MovingOptimum>,
    /// The sum of the iterates so far, each times its weight.
    weighted: Profile,
    /// These have one entry for each run. A run that breaks down at a checkpoint leaves the others as they are.
    recorders: Vec<Recorder<'a>>,
    realised: Vec<Evaluation>,
    failures: Vec<Option<Error>>,
}

impl<'a> Course<'a> {
    pub fn new(
        exchange: Exchange,
        stations: Stations,
        recorders: Vec<Recorder<'a>>,
        ceiling: Option<MovingOptimum>,
    ) -> Self {
        Self {
            weighted: Profile::zeros(&exchange.method.iterate().layout),
            realised: vec![Evaluation::default(); recorders.len()],
            failures: recorders.iter().map(|_| None).collect(),
            exchange,
            stations,
            ceiling,
            recorders,
        }
    }

    fn is_alive(&self) -> bool {
        self.failures.iter().any(Option::is_none)
    }

    /// Borrows the problem, which is at this frame already, for a frame of its one run.
    fn moving_frame(
        &mut self,
        at: Frame,
        (problem, gains, references): (&mut Box<dyn Problem>, &[Complex64], References),
        observer: &mut impl Observer,
    ) -> Result<()> {
        problem.forget_updates();
        if let Stations::One(station) = &mut self.stations {
            station.take_gains(gains);
        }
        self.recorders[0].moved(references);
        if let Some(ceiling) = &mut self.ceiling {
            let progress = self.recorders[0].recording.progress;
            self.exchange.timed(|method| ceiling.follow(&mut **problem, Given::covariances_of(method), progress))?;
        }
        std::mem::swap(problem, self.stations.problem(0));
        let result = self.frame(at, observer);
        std::mem::swap(problem, self.stations.problem(0));
        result
    }

    fn frame(&mut self, Frame { frame, is_checkpoint }: Frame, observer: &mut impl Observer) -> Result<()> {
        let Self { exchange, stations, weighted, recorders, realised, failures, .. } = self;
        let ((), weights) = exchange
            .transmit(&mut |query, iterate, need, into| stations.measure([query, iterate], need, into, realised))?;
        let method = &*exchange.method;
        observer.transmitted(method, realised[0].rate)?;
        vectorized!(|_isa| weighted.add_scaled(&weights, method.iterate()));
        for (run, (recorder, &realised)) in recorders.iter_mut().zip(&*realised).enumerate() {
            recorder.add(frame, realised, weights.get(run));
        }
        let wants_user_rates = recorders[0].wants_user_rates(frame);
        if wants_user_rates || is_checkpoint {
            for (run, (recorder, failure)) in recorders.iter_mut().zip(failures).enumerate() {
                if wants_user_rates && failure.is_none() {
                    let sent = stations.of_run(run, method.transmission());
                    *failure = recorder.add_user_rates(&mut **stations.problem(run), &sent).err();
                }
                if is_checkpoint && failure.is_none() {
                    let own =
                        [&*weighted, method.iterate(), method.transmission()].map(|all| stations.of_run(run, all));
                    *failure = recorder.measure(&mut **stations.problem(run), own, exchange.link.cost()).err();
                }
            }
        }
        exchange.update()?;
        observer.updated(&*exchange.method)
    }

    fn finish(mut self) -> Result<Vec<Result<Trace>>> {
        self.exchange.method.finish()?;
        let clock = self.exchange.clock;
        let finish =
            |(recorder, failure): (Recorder, Option<Error>)| failure.map_or_else(|| Ok(recorder.finish(clock)), Err);
        Ok(self.recorders.into_iter().zip(self.failures).map(finish).collect())
    }
}

#[derive(Clone, Copy)]
struct Frame {
    frame: u64,
    is_checkpoint: bool,
}

/// The traces of a course's runs, unless its method failed.
pub type Traces = Result<Vec<Result<Trace>>>;

/// Runs the courses up to their last checkpoint. They have one recording. On a channel that moves they also have one
/// instance, and go in step, so that each frame is drawn and prepared only once.
pub fn drive(mut courses: Vec<Course>, observer: &mut impl Observer) -> Result<Vec<Traces>> {
    let instance = courses[0].recorders[0].instance;
    let Recording { checkpoints, progress, .. } = courses[0].recorders[0].recording;
    let mut moving = instance.process.as_ref().map(|process| (process.start(), instance.first_frame.problem()));
    let runs: u64 = courses.iter().map(|course| course.recorders.len() as u64).sum();
    let mut states: Vec<Result<()>> = courses.iter().map(|_| Ok(())).collect();
    let mut pace = Pace::new();
    let mut frame = 0;
    let mut is_any_alive = true;
    courses.iter_mut().for_each(|course| observer.starting(&mut *course.exchange.method));

    for &checkpoint in checkpoints {
        while frame < checkpoint && std::mem::take(&mut is_any_alive) {
            frame += 1;
            let at = Frame { frame, is_checkpoint: frame == checkpoint };
            let mut moved = None;
            if let Some((cursor, problem)) = &mut moving {
                let gains = cursor.frame(frame - 1)?;
                problem.move_to(gains)?;
                let references = courses[0].recorders[0].references(frame, &mut **problem)?;
                moved = Some((problem, gains, references));
            }
            for (course, state) in courses.iter_mut().zip(&mut states) {
                if state.is_ok() && course.is_alive() {
                    *state = match &mut moved {
                        Some((problem, gains, references)) => {
                            course.moving_frame(at, (problem, gains, *references), observer)
                        }
                        None => course.frame(at, observer),
                    };
                    is_any_alive = true;
                }
            }
            if let Some(frames) = pace.count() {
                progress.advance(frames * runs)?;
            }
        }
    }
    progress.advance(pace.frames * runs)?;
    Ok(courses.into_iter().zip(states).map(|(course, state)| state.and_then(|()| course.finish())).collect())
}
