//! A method at the far end of its link, frame by frame.

use std::time::{Duration, Instant};

use super::method::Method;
use crate::error::Result;
use crate::feedback::{Link, Message, Need};
use crate::linalg::{PerRun, Profile};

pub struct Exchange {
    pub method: Box<dyn Method>,
    pub link: Link,
    /// The next frame.
    frame: u64,
    /// Reading the clock would slow small networks, so it is done only on request.
    pub clock: Option<Clock>,
}

#[derive(Clone, Copy, Default)]
pub struct Clock {
    pub in_method: Duration,
    /// The time that it takes to simulate what a real receiver would measure and send.
    pub in_feedback: Duration,
}

/// Measures what a query achieves, given the iterate too, and fills the message.
pub trait Measuring<T>: FnMut(&Profile, &Profile, Need, &mut Message) -> Result<T> {}
impl<T, F: FnMut(&Profile, &Profile, Need, &mut Message) -> Result<T>> Measuring<T> for F {}

impl Exchange {
    pub fn new(method: Box<dyn Method>, link: Link) -> Self {
        Self { frame: u64::from(!method.needs_offset()), method, link, clock: None }
    }

    /// The first half of a frame. It gives what was achieved, and the weight of the iterate.
    #[inline(always)]
    pub fn transmit<T>(&mut self, measure: &mut impl Measuring<T>) -> Result<(T, PerRun)> {
        if self.frame == 0 {
            self.take_frame_zero(measure)?;
        }
        self.ask_and_send(measure)
    }

    /// The second half.
    #[inline(always)]
    pub fn update(&mut self) -> Result<()> {
        let start = self.clock.map(|_| Instant::now());
        self.method.tell(self.link.due())?;
        if let (Some(clock), Some(start)) = (&mut self.clock, start) {
            clock.in_method += start.elapsed();
        }
        Ok(())
    }

    /// Does work that counts as the method's own.
    pub fn timed(&mut self, work: impl FnOnce(&mut dyn Method) -> Result<()>) -> Result<()> {
        let start = Instant::now();
        work(&mut *self.method)?;
        self.clock.iter_mut().for_each(|clock| clock.in_method += start.elapsed());
        Ok(())
    }

    #[cold]
    fn take_frame_zero<T>(&mut self, measure: &mut impl Measuring<T>) -> Result<()> {
        self.ask_and_send(measure)?;
        self.update()
    }

    #[inline(always)]
    fn ask_and_send<T>(&mut self, measure: &mut impl Measuring<T>) -> Result<(T, PerRun)> {
        let start = self.clock.map(|_| Instant::now());
        let request = self.method.ask()?;
        let asked = start.map(|start| start.elapsed());
        let realised = measure(self.method.transmission(), self.method.iterate(), request.need, self.link.outgoing())?;
        self.link.send(self.frame, request.need)?;
        self.frame += 1;
        if let (Some(clock), Some(start), Some(asked)) = (&mut self.clock, start, asked) {
            clock.in_method += asked;
            clock.in_feedback += start.elapsed() - asked;
        }
        Ok((realised, request.weight))
    }
}
