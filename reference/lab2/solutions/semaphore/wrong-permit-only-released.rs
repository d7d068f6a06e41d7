//! Adds the permit with Release alone, so the look at the sleepers can pass it.
//! Diagnosis: lost-wakeup

use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{Semaphore, futex};

pub struct CountingSemaphore {
    permits: AtomicU32,
    sleepers: AtomicU32,
}

impl Semaphore for CountingSemaphore {
    fn new(permits: usize) -> Self {
        Self { permits: AtomicU32::new(permits as u32), sleepers: AtomicU32::new(0) }
    }

    fn down(&self) {
        while !self.try_down() {
            self.sleepers.fetch_add(1, SeqCst);
            if self.permits.load(SeqCst) == 0 {
                futex::wait(&self.permits, 0);
            }
            self.sleepers.fetch_sub(1, SeqCst);
        }
    }

    fn try_down(&self) -> bool {
        self.permits.fetch_update(SeqCst, SeqCst, |n| n.checked_sub(1)).is_ok()
    }

    fn up(&self) {
        self.permits.fetch_add(1, Release);
        if self.sleepers.load(SeqCst) > 0 {
            futex::wake_one(&self.permits);
        }
    }
}
