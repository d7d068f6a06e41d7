//! The word only ever grows, and the lock is free when it is even.

use synclab::Lock;
use synclab::sync::atomic::AtomicU8;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct SpinLock {
    version: AtomicU8,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { version: AtomicU8::new(0) }
    }

    fn acquire(&self) {
        loop {
            let even = self.version.load(Relaxed) & !1;
            if self.version.compare_exchange_weak(even, even + 1, Acquire, Relaxed).is_ok() {
                return;
            }
        }
    }

    fn release(&self) {
        self.version.fetch_add(1, Release);
    }
}
