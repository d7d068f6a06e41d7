//! Two threads can draw the same ticket.
//! Diagnosis: exclusion-broken

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Release, SeqCst};

pub struct TicketLock {
    next: AtomicU32,
    serving: AtomicU32,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { next: AtomicU32::new(0), serving: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        let ticket = self.next.load(SeqCst);
        self.next.store(ticket.wrapping_add(1), SeqCst);
        while self.serving.load(Acquire) != ticket {
            spin_loop();
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
