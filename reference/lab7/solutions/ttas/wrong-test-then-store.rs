//! Takes the lock with a plain store.
//! Diagnosis: exclusion-broken

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release, SeqCst};

pub struct TtasLock {
    locked: AtomicBool,
}

impl Lock for TtasLock {
    fn new() -> Self {
        Self { locked: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.locked.load(Acquire) {
            spin_loop();
        }
        self.locked.store(true, SeqCst);
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
