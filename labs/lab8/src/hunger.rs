//! How many meals each philosopher of a generated program has had to watch.
//!
//! The handout's bound holds where meals take about equally long, and far longer than the solution's
//! code. So they count only while the oldest ends first, and all come to rest between two ends.

use grader_engine::scenario::{Diagnosis, Handle, blame, me};
use std::collections::VecDeque;

/// The most meals that may begin while one philosopher waits.
pub const PATIENCE: usize = 50;

/// Fails, since `thread` has waited for more.
pub fn starve(thread: Handle) -> ! {
    let message = format_args!(
        "{thread} is still waiting, and the others have begun more than {PATIENCE} meals since it got \
         hungry. The trace shows the last few."
    );
    blame([thread], Diagnosis::Starvation, message)
}

#[derive(Default)]
pub struct Hunger {
    /// Those that eat, the oldest meal first, and whether there has been a rest during that meal.
    eaters: VecDeque<(Handle, bool)>,
    /// Those that are known to be waiting, and the meals that they have watched.
    waiters: Vec<(Handle, usize)>,
    /// Whether there has been a rest since a meal last ended.
    has_rested: bool,
}

impl Hunger {
    /// Notes that all are at rest, and that `waiter` is hungry.
    pub fn note_rest(&mut self, waiter: Handle) {
        self.has_rested = true;
        self.eaters.iter_mut().for_each(|(_, has_rested)| *has_rested = true);
        if self.waiters.iter().all(|(known, _)| *known != waiter) {
            self.waiters.push((waiter, 0));
        }
    }

    /// Notes that the running thread begins to eat, and gives one that has now watched too many meals.
    pub fn begin_meal(&mut self) -> Option<Handle> {
        self.eaters.push_back((me(), false));
        self.waiters.retain(|(waiter, _)| *waiter != me());
        self.waiters.iter_mut().for_each(|(_, watched)| *watched += 1);
        self.waiters.iter().find(|(_, watched)| *watched > PATIENCE).map(|(waiter, _)| *waiter)
    }

    /// Notes that it has eaten.
    pub fn end_meal(&mut self) {
        let has_rested = std::mem::take(&mut self.has_rested);
        if !has_rested || self.eaters.front() != Some(&(me(), true)) {
            self.waiters.clear();
        }
        self.eaters.retain(|(eater, _)| *eater != me());
    }
}
