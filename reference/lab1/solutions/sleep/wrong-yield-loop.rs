//! Never sleeps: busy-waits by yielding.
//! Diagnosis: busy-waiting

use synclab::sync::atomic::{AtomicBool, Ordering::*};
use synclab::{Lock, thread};

pub struct SleepLock {
    held: AtomicBool,
}

impl Lock for SleepLock {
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
