//! Wrappers that check, after every call, whether interrupts are as the solution promises.

use grader_engine::scenario::{Diagnosis, fail, me};
use std::cell::Cell;
use synclab::kernel::interrupts_enabled;
use synclab::{Lock, Semaphore};

fn word(enabled: bool) -> &'static str {
    if enabled { "on" } else { "off" }
}

fn expect(call: &str, enabled: bool, reason: impl FnOnce() -> String) {
    if interrupts_enabled() != enabled {
        let message =
            format!("{}'s {call} returned with interrupts {}. {}", me(), word(!enabled), reason());
        fail(Diagnosis::InterruptState, message);
    }
}

/// A solution whose every call must leave interrupts as it found them.
pub struct Preserving<T>(T);

fn preserving<R>(call: &str, body: impl FnOnce() -> R) -> R {
    let before = interrupts_enabled();
    let result = body();
    expect(call, before, || format!("They were {} when it was called.", word(before)));
    result
}

impl<L: Lock> Lock for Preserving<L> {
    fn new() -> Self {
        Self(L::new())
    }

    fn acquire(&self) {
        preserving("acquire()", || self.0.acquire());
    }

    fn release(&self) {
        preserving("release()", || self.0.release());
    }
}

impl<S: Semaphore> Semaphore for Preserving<S> {
    fn new(permits: usize) -> Self {
        Self(S::new(permits))
    }

    fn down(&self) {
        preserving("down()", || self.0.down());
    }

    fn try_down(&self) -> bool {
        preserving("try_down()", || self.0.try_down())
    }

    fn up(&self) {
        preserving("up()", || self.0.up());
    }
}

/// A lock that must keep interrupts off while the caller holds any of its kind, and then restore
/// the state that the first of them found.
pub struct Masking<L>(L);

synclab::thread_local! {
    static HELD: Cell<usize> = Cell::new(0);
    static ENABLED_AT_FIRST: Cell<bool> = Cell::new(false);
}

impl<L: Lock> Lock for Masking<L> {
    fn new() -> Self {
        Self(L::new())
    }

    fn acquire(&self) {
        if HELD.replace(HELD.get() + 1) == 0 {
            ENABLED_AT_FIRST.set(interrupts_enabled());
        }
        self.0.acquire();
        expect("acquire()", false, || "A handler could now spin for this lock for ever.".into());
    }

    fn release(&self) {
        self.0.release();
        if HELD.replace(HELD.get() - 1) > 1 {
            return expect("release()", false, || format!("{} still holds another lock.", me()));
        }
        let before = ENABLED_AT_FIRST.get();
        expect("release()", before, || {
            format!("That was its last lock, and they were {} before its first.", word(before))
        });
    }
}
