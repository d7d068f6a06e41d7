//! The simulated clock.
//!
//! Each thread has a processor of its own, and each toolkit step takes one tick. The thread that
//! is earliest goes next, and of two equally early, the one spawned first. Loads see the newest
//! store, and spinning threads really spin, so the same program always gives the same figures.

use super::state::State;
use super::threads::{Rest, Status};
use grader_model::event::ThreadIndex;

/// The settings and state of the clock.
#[derive(Debug, Default)]
pub(crate) struct Clock {}

impl State {
    /// The thread that runs next by the clock, or `None` once nothing more can happen.
    pub fn next_by_clock(&mut self) -> Option<ThreadIndex> {
        let awake = self.having(|status| matches!(status, Status::Starting | Status::Ready));
        for rest in [Rest::Waiting, Rest::ForGood] {
            if !awake.iter().all(|thread| self.is_stuck(thread, rest)) {
                let earliest = awake.iter().min_by_key(|&thread| self.threads[thread].tick)?;
                if awake.iter().all(|thread| self.is_drifting(thread)) {
                    self.threads[earliest].tick += u64::from(self.toss());
                }
                return Some(earliest);
            }
            if let Some(settler) = self.finish_settling(rest) {
                return Some(settler);
            }
        }
        None
    }
}
