//! Has no queue.
//! Diagnosis: overtaking

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct McsLock {
    locked: AtomicBool,
}

impl Lock for McsLock {
    fn new() -> Self {
        Self { locked: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.locked.swap(true, Acquire) {
            while self.locked.load(Relaxed) {
                spin_loop();
            }
        }
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
