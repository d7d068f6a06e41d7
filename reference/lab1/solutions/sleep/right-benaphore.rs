//! A count of the threads that want the lock, in front of a semaphore.

use synclab::sync::Permits;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::{Lock, Semaphore};

pub struct SleepLock {
    wanting: AtomicUsize,
    turns: Permits,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { wanting: AtomicUsize::new(0), turns: Permits::new(0) }
    }

    fn acquire(&self) {
        if self.wanting.fetch_add(1, Acquire) > 0 {
            self.turns.down();
        }
    }

    fn release(&self) {
        if self.wanting.fetch_sub(1, Release) > 1 {
            self.turns.up();
        }
    }
}
