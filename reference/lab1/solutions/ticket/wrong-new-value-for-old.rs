//! Takes fetch_add's result for the new value, and so waits for the ticket before its own.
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
        let ticket = self.next.fetch_add(1, Relaxed).wrapping_sub(1);
        while self.serving.load(Acquire) != ticket {
            spin_loop();
        }
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
    }
}
