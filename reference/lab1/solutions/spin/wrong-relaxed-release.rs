//! The next holder need not see this holder's writes.
//! Diagnosis: data-race

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::{AtomicBool, Ordering::*};

pub struct SpinLock {
    held: AtomicBool,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.held.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.held.store(false, Relaxed);
    }
}
