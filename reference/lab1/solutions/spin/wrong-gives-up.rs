//! Goes in anyway after 50,000 tries.
//! Diagnosis: exclusion-broken

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};

pub struct SpinLock {
    taken: AtomicBool,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { taken: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        for _ in 0..50_000 {
            if !self.taken.swap(true, Acquire) {
                break;
            }
            spin_loop();
        }
    }

    fn release(&self) {
        self.taken.store(false, Release);
    }
}
