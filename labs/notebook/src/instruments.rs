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
