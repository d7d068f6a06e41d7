//! Backs off, which makes the traffic rarer and does not end it.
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
        let mut pauses = 1;
        while self.locked.swap(true, Acquire) {
            (0..pauses).for_each(|_| spin_loop());
            pauses = (pauses * 2).min(2048);
        }
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
