//! The Release fence comes after the store that it should order.
//! Diagnosis: data-race

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, fence};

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
        self.taken.store(false, Relaxed);
        fence(Release);
    }
}
