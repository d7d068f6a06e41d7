//! Takes a failed weak exchange to mean that the ticket is drawn, if the counter has not moved.
//! Diagnosis: livelock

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
        let mut ticket = self.next.load(Relaxed);
        while let Err(now) = self.next.compare_exchange_weak(ticket, ticket + 1, Relaxed, Relaxed) {
            if now == ticket {
                break;
            }
            ticket = now;
        }
        while self.serving.load(Acquire) != ticket {
            spin_loop();
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
