//! Tries fifty times before it settles down to reading.

use synclab::Lock;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct TtasLock {
    locked: AtomicBool,
}

impl Lock for TtasLock {
    fn new() -> Self {
        Self { locked: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        if (0..50).any(|_| !self.locked.swap(true, Acquire)) {
            return;
        }
        loop {
            while self.locked.load(Relaxed) {}
            if !self.locked.swap(true, Acquire) {
                return;
            }
        }
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
