//! The load that tests acquires, and the swap that wins does not. They may read different writes.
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
        while self.taken.load(Acquire) || self.taken.swap(true, Relaxed) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.taken.store(false, Release);
    }
}
