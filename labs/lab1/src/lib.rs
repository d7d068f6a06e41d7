//! The checks of lab 1: locks.

pub mod guard;

use grader_engine::scenario::Suite;
use lab_scenarios::locks::{self, AnyLock};
use synclab::Lock;

#[doc(hidden)]
pub use lab_scenarios::implements;

/// The scenarios for any of the three locks.
pub fn lock<L: Lock>() -> Suite {
    locks::suite(AnyLock::plain::<L>, usize::MAX)
}

/// The scenarios of a task, for the solution in the module `solution`.
#[macro_export]
macro_rules! suite {
    (spin) => {
        $crate::lock::<solution::SpinLock>()
    };
    (ticket) => {
        $crate::lock::<solution::TicketLock>()
    };
    (sleep) => {
        $crate::lock::<solution::SleepLock>()
    };
    (guard) => {
        $crate::guard_suite!()
    };
}
