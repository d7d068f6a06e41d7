//! The load of the count may pass the store that frees the lock, and miss a sleeper.
//! Diagnosis: lost-wakeup

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::{Lock, futex};

pub struct SleepLock {
    taken: AtomicU32,
    sleepers: AtomicU32,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { taken: AtomicU32::new(0), sleepers: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        while self.taken.swap(1, Acquire) == 1 {
            self.sleepers.fetch_add(1, AcqRel);
            futex::wait(&self.taken, 1);
            self.sleepers.fetch_sub(1, Relaxed);
        }
    }

    fn release(&self) {
        self.taken.store(0, Release);
        if self.sleepers.load(Acquire) > 0 {
            futex::wake_one(&self.taken);
        }
    }
}
