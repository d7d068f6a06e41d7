//! The parts of the simulated machine that a program can turn on.

use grader_engine::experiments::needs_the_machine;
use grader_engine::scenario::{self, Lines};

/// Gives each thread a cache, and charges for the bus from here on. Not for real threads.
pub fn use_caches() {
    needs_the_machine();
    scenario::use_caches(Lines::Real);
}

/// How many bus transactions there have been since [`use_caches`].
pub fn transactions() -> u64 {
    needs_the_machine();
    scenario::traffic().transactions
}

/// Has a check draw any cycle in the order in which locks are taken. Real threads ignore it.
pub fn watch_lock_order() {
    if crate::is_simulated() {
        scenario::watch_lock_order();
    }
}
