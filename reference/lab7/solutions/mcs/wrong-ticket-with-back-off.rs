//! A ticket lock whose waiters look seldom.
//! Diagnosis: needless-traffic

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct McsLock {
    next: AtomicU32,
    serving: AtomicU32,
}

impl Lock for McsLock {
    fn new() -> Self {
        Self { next: AtomicU32::new(0), serving: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        let mine = self.next.fetch_add(1, Relaxed);
        while self.serving.load(Acquire) != mine {
            (0..3000).for_each(|_| spin_loop());
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
