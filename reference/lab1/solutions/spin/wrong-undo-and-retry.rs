//! Retries at once after undoing its claim, so waiters can keep the count above zero for ever.
//! Diagnosis: livelock

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct SpinLock {
    claims: AtomicUsize,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { claims: AtomicUsize::new(0) }
    }

    fn acquire(&self) {
        while self.claims.fetch_add(1, Acquire) != 0 {
            self.claims.fetch_sub(1, Relaxed);
            spin_loop();
        }
    }

    fn release(&self) {
        self.claims.fetch_sub(1, Release);
    }
}
