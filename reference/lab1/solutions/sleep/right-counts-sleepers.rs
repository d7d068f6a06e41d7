//! A flag and a separate count of sleepers, kept in step by SeqCst fences.

use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use synclab::sync::atomic::{AtomicU32, fence};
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
            self.sleepers.fetch_add(1, Relaxed);
            fence(SeqCst);
            futex::wait(&self.taken, 1);
            self.sleepers.fetch_sub(1, Relaxed);
        }
    }

    fn release(&self) {
        self.taken.store(0, Release);
        fence(SeqCst);
        if self.sleepers.load(Relaxed) > 0 {
            futex::wake_one(&self.taken);
        }
    }
}
