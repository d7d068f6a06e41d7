//! Tests first, exchanges weakly, and backs off for up to 2,048 pauses.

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
        let mut pauses = 1;
        while self.locked.load(Relaxed)
            || self.locked.compare_exchange_weak(false, true, Acquire, Relaxed).is_err()
        {
            (0..pauses).for_each(|_| spin_loop());
            pauses = (pauses * 2).min(2048);
        }
    }

    fn release(&self) {
        self.locked.store(false, Release);
    }
}
