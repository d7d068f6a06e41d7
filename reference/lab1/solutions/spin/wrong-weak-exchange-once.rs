//! Frees the lock with a weak compare-exchange, which may fail for no reason.
//! Diagnosis: livelock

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
        while self.taken.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        let _ = self.taken.compare_exchange_weak(true, false, Release, Relaxed);
    }
}
