//! Every attempt but the first acquires.
//! Diagnosis: data-race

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
        if !self.taken.swap(true, Relaxed) {
            return;
        }
        while self.taken.compare_exchange(false, true, Acquire, Relaxed).is_err() {
            spin_loop();
        }
    }

    fn release(&self) {
        self.taken.store(false, Release);
    }
}
