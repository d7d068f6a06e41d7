//! The checks of lab 7: from software locks to scalable ones.

mod comeback;
pub mod counters;
mod fairness;
mod progress;
mod traffic;

use fairness::Bound;
use grader_engine::scenario::Suite;
use lab_scenarios::locks::{self, AnyLock};
use synclab::{Lock, NumberedLock};

/// The scenarios for a lock between two threads.
pub fn for_two<L: NumberedLock>() -> Suite {
    let new = AnyLock::numbered::<L>;
    let mut suite = locks::suite(new, 2);
    comeback::add(&mut suite, new);
    progress::add(&mut suite, new, 2);
    progress::add_slow_motion(&mut suite, new);
    fairness::add(&mut suite, new, 2, Bound::Any);
    suite
}

/// The scenarios for the bakery.
pub fn bakery<L: NumberedLock>() -> Suite {
    numbered::<L>(Bound::Nobody)
}

/// The scenarios for test-and-set with a hand-over.
pub fn bounded_tas<L: NumberedLock>() -> Suite {
    numbered::<L>(Bound::OneRound)
}

fn numbered<L: NumberedLock>(bound: Bound) -> Suite {
    let new = AnyLock::numbered::<L>;
    let mut suite = locks::suite(new, usize::MAX);
    comeback::add(&mut suite, new);
    progress::add(&mut suite, new, usize::MAX);
    fairness::add(&mut suite, new, usize::MAX, bound);
    suite
}

/// The scenarios for a lock that is to scale.
pub fn scalable<L: Lock>() -> Suite {
    let new = AnyLock::plain::<L>;
    let mut suite = locks::suite(new, usize::MAX);
    fairness::add(&mut suite, new, usize::MAX, Bound::Nobody);
    traffic::add(&mut suite, new);
    suite
}

/// The scenarios of a task, for the solution in the module `solution`.
#[macro_export]
macro_rules! suite {
    (dekker) => {
        $crate::for_two::<solution::DekkerLock>()
    };
    (peterson) => {
        $crate::for_two::<solution::PetersonLock>()
    };
    (bakery) => {
        $crate::bakery::<solution::BakeryLock>()
    };
    (bounded_tas) => {
        $crate::bounded_tas::<solution::BoundedTasLock>()
    };
    (ttas) => {
        $crate::scalable::<solution::TtasLock>()
    };
    (mcs) => {
        $crate::scalable::<solution::McsLock>()
    };
    (counters) => {
        $crate::counters::suite::<solution::PerThreadCounter>()
    };
}
