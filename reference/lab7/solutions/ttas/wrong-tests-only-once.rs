//! Falls back on swapping once it has lost a race.
//! Diagnosis: needless-traffic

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
        while self.locked.load(Relaxed) {
            spin_loop();
        }
        while self.locked.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
