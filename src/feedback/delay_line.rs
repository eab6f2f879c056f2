//! What belongs to a frame, kept until the feedback about that frame is due.

use std::collections::VecDeque;

#[derive(Clone, Debug)]
pub struct DelayLine<T> {
    pub delay: usize,
    /// The items of at most `delay` frames, the oldest first.
    pub waiting: VecDeque<T>,
}

impl<T: Clone> DelayLine<T> {
    pub fn new(delay: usize) -> Self {
        Self { delay, waiting: VecDeque::new() }
    }

    /// Keeps this frame's item, and puts that of `delay` frames ago in its place. It is false in the first `delay` frames,
    /// and the item then stays.
    #[inline(always)]
    pub fn rewind(&mut self, item: &mut T) -> bool {
        self.delay == 0 || self.exchange(item)
    }

    #[inline(never)]
    fn exchange(&mut self, item: &mut T) -> bool {
        self.waiting.push_back(item.clone());
        let is_due = self.waiting.len() > self.delay;
        if is_due && let Some(oldest) = self.waiting.pop_front() {
            *item = oldest;
        }
        is_due
    }

    /// Puts this frame's item back, after [`Self::rewind`].
    #[inline(always)]
    pub fn resume(&self, item: &mut T) {
        if let Some(latest) = self.waiting.back() {
            item.clone_from(latest);
        }
    }
}
