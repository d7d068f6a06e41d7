//! Waiters queue for a flag, but a newcomer tries the flag first.
//! Diagnosis: overtaking

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicU32};

pub struct TicketLock {
    taken: AtomicBool,
    next: AtomicU32,
    serving: AtomicU32,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { taken: AtomicBool::new(false), next: AtomicU32::new(0), serving: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        if !self.taken.swap(true, Acquire) {
            return;
        }
        let ticket = self.next.fetch_add(1, Relaxed);
        while self.serving.load(Acquire) != ticket {
            spin_loop();
        }
        while self.taken.swap(true, Acquire) {
            spin_loop();
        }
        self.serving.fetch_add(1, Release);
    }

    fn release(&self) {
        self.taken.store(false, Release);
    }
}
