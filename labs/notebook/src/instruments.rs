//! The parts of the simulated machine that a program can turn on.

use grader_engine::experiments::needs_the_machine;
use grader_engine::scenario::{self, CheckedLock, Kernel, Lines, NamedLock};

pub use grader_engine::scenario::Task;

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

/// Starts a kernel with this many processors, which schedules by priority. Not for real threads.
pub fn boot(processors: usize) -> Kernel {
    needs_the_machine();
    Kernel::boot(processors)
}

/// A plain sleeping lock that a timeline shows by `name`. Make it after [`boot`].
pub fn named_lock(name: &'static str) -> NamedLock {
    needs_the_machine();
    NamedLock::of::<CheckedLock>(name)
}
