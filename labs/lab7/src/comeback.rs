//! Exclusion when a thread acts on what it saw of the other's last turn.

use grader_engine::scenario::{Gate, Suite, scope};
use lab_scenarios::locks::{AnyLock, NewLock, critical_section};

/// Adds cases to `contention`, one for each number, since ties are broken by number.
pub(crate) fn add(suite: &mut Suite, new: NewLock) {
    for first in 0..2 {
        let label = format!("number {first} comes back as the other arrives");
        suite.scenario("contention").tiny(label, move || come_back(&new(2), first));
    }
}

/// The holder waits inside until the other is about to call. That spends no preemption, so loom has
/// them all for the holder's return.
fn come_back(lock: &AnyLock, first: usize) {
    let (section, arriving) = (critical_section(), Gate::new());
    scope(|scope| {
        lock.guard(first, &section, || {
            scope.spawn_next(|| {
                arriving.open();
                lock.guard(1 - first, &section, || ());
            });
            arriving.pass();
        });
        lock.guard(first, &section, || ());
    });
}
