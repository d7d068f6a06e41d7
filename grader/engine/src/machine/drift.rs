//! Lets loops that retry in step fall out of step, as on a real machine they soon do.
//!
//! The machine otherwise stops a spinning thread at the same place in each lap, which finds the
//! livelocks that need perfect timing. A lab may [allow](crate::scenario::Suite::allow_retries)
//! those, and then only a loop that no timing ends is a livelock.

use super::spin::LONGEST_PAUSE;
use super::state::State;
use super::threads::Rest;
use grader_model::event::{ObjectIndex, ThreadIndex};

impl State {
    /// Whether `thread` has been getting nowhere for so long that its timing is left to chance.
    pub fn is_drifting(&self, thread: ThreadIndex) -> bool {
        self.allows_retries && self.is_stuck(thread, Rest::Waiting)
    }

    /// Whether the running thread gives way before its operation on `object`. It never does inside
    /// a back-off, where a long one would make all other places unlikely.
    pub fn stumbles_before(&self, object: ObjectIndex) -> bool {
        let pauses = self.threads[self.current].spin.pauses_in_a_row;
        let backs_off = object == self.everything && (1..=LONGEST_PAUSE).contains(&pauses);
        !backs_off && self.toss()
    }

    /// A coin that falls the same way whenever an execution is repeated.
    pub fn toss(&self) -> bool {
        fastrand::Rng::with_seed(self.steps).bool()
    }
}
