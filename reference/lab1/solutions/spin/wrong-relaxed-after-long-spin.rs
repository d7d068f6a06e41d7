//! Falls back on yielding after 500 tries, and forgets the ordering there.
//! Diagnosis: data-race

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::thread::yield_now;

pub struct SpinLock {
    taken: AtomicBool,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { taken: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        for _ in 0..500 {
            if !self.taken.swap(true, Acquire) {
                return;
            }
            spin_loop();
        }
        while self.taken.swap(true, Relaxed) {
            yield_now();
        }
    }

    fn release(&self) {
        self.taken.store(false, Release);
    }
}
