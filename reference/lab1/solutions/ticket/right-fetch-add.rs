//! The usual ticket lock.

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::{AtomicUsize, Ordering::*};

pub struct TicketLock {
    next: AtomicUsize,
    serving: AtomicUsize,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { next: AtomicUsize::new(0), serving: AtomicUsize::new(0) }
    }

    fn acquire(&self) {
        let mine = self.next.fetch_add(1, Relaxed);
        while self.serving.load(Acquire) != mine {
            spin_loop();
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
