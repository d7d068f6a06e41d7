//! Has no hand-over.
//! Diagnosis: starvation

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};

pub struct BoundedTasLock {
    locked: AtomicBool,
}

impl NumberedLock for BoundedTasLock {
    fn new(_threads: usize) -> Self {
        Self { locked: AtomicBool::new(false) }
    }

    fn acquire(&self, _me: usize) {
        while self.locked.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self, _me: usize) {
        self.locked.store(false, Release);
    }
}
