//! Every attempt is a write.
//! Diagnosis: needless-traffic

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};

pub struct TtasLock {
    locked: AtomicBool,
}

impl Lock for TtasLock {
    fn new() -> Self {
        Self { locked: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.locked.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
