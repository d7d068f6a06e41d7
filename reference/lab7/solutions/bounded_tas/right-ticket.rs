//! A ticket lock, which lets nobody overtake at all.

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct BoundedTasLock {
    next: AtomicU32,
    serving: AtomicU32,
}

impl NumberedLock for BoundedTasLock {
    fn new(_threads: usize) -> Self {
        Self { next: AtomicU32::new(0), serving: AtomicU32::new(0) }
    }

    fn acquire(&self, _me: usize) {
        let mine = self.next.fetch_add(1, Relaxed);
        while self.serving.load(Acquire) != mine {
            spin_loop();
        }
    }

    fn release(&self, _me: usize) {
        self.serving.fetch_add(1, Release);
    }
}
