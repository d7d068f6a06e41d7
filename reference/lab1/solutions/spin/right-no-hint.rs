//! Test-and-set with an empty loop body.

use synclab::Lock;
use synclab::sync::atomic::{AtomicBool, Ordering::*};

pub struct SpinLock {
    held: AtomicBool,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.held.swap(true, Acquire) {}
    }

    fn release(&self) {
        self.held.store(false, Release);
    }
}
