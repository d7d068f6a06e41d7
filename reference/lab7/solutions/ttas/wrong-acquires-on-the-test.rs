//! The test acquires, and the swap that wins does not.
//! Diagnosis: data-race

use synclab::Lock;
use synclab::hint::spin_loop;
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
        loop {
            while self.locked.load(Acquire) {
                spin_loop();
            }
            if !self.locked.swap(true, Relaxed) {
                return;
            }
        }
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
