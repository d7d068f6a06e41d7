//! The draw acquires, and the wait does not.
//! Diagnosis: data-race

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct TicketLock {
    next: AtomicU32,
    serving: AtomicU32,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { next: AtomicU32::new(0), serving: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        let ticket = self.next.fetch_add(1, Acquire);
        while self.serving.load(Relaxed) != ticket {
            spin_loop();
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
