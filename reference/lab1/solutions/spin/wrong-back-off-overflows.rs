//! Doubles its count of pauses without end, though it caps the pause itself.
//! Diagnosis: panic

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct SpinLock {
    taken: AtomicBool,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { taken: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        let mut pauses = 1u32;
        while self.taken.load(Relaxed) || self.taken.swap(true, Acquire) {
            for _ in 0..pauses.min(64) {
                spin_loop();
            }
            pauses *= 2;
        }
    }

    fn release(&self) {
        self.taken.store(false, Release);
    }
}
