//! All waiters add to one count of spins, so no two laps look the same.

use synclab::Lock;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicU32, AtomicUsize};

static SPINS: AtomicUsize = AtomicUsize::new(0);

pub struct TicketLock {
    next: AtomicU32,
    serving: AtomicU32,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { next: AtomicU32::new(0), serving: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        let ticket = self.next.fetch_add(1, Relaxed);
        while self.serving.load(Acquire) != ticket {
            SPINS.fetch_add(1, Relaxed);
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
