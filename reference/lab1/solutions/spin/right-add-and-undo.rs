//! Counts itself in. If it was not the first, it counts itself out and waits for zero.

use synclab::Lock;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct SpinLock {
    claims: AtomicUsize,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { claims: AtomicUsize::new(0) }
    }

    fn acquire(&self) {
        while self.claims.fetch_add(1, Acquire) != 0 {
            self.claims.fetch_sub(1, Relaxed);
            while self.claims.load(Relaxed) != 0 {}
        }
    }

    fn release(&self) {
        self.claims.fetch_sub(1, Release);
    }
}
