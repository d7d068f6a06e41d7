//! A spin lock that yields, which a less urgent holder never gets to release.
//! Diagnosis: busy-waiting

use synclab::kernel::{self, InheritingLock, Priority};
use synclab::sync::atomic::{
    AtomicBool,
    Ordering::{Acquire, Release},
};
use synclab::{Lock, thread};

pub struct InheritLock {
    held: AtomicBool,
}

impl Lock for InheritLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.held.swap(true, Acquire) {
            thread::yield_now();
        }
    }

    fn release(&self) {
        self.held.store(false, Release);
    }
}

impl InheritingLock for InheritLock {
    fn set_priority(base: Priority) {
        let me = kernel::current();
        me.set_base_priority(base);
        me.set_effective_priority(base);
    }
}
