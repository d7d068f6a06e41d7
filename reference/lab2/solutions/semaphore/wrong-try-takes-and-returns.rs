//! A failed try_down lowers the count for a moment, and up takes it for a waiter.
//! Diagnosis: wrong-result

use synclab::sync::atomic::{AtomicIsize, AtomicU32, Ordering::*};
use synclab::{Semaphore, futex};

pub struct CountingSemaphore {
    count: AtomicIsize,
    wakeups: AtomicU32,
}

impl Semaphore for CountingSemaphore {
    fn new(permits: usize) -> Self {
        Self { count: AtomicIsize::new(permits as isize), wakeups: AtomicU32::new(0) }
    }

    fn down(&self) {
        if self.count.fetch_sub(1, Acquire) > 0 {
            return;
        }
        while self.wakeups.fetch_update(Acquire, Relaxed, |n| n.checked_sub(1)).is_err() {
            futex::wait(&self.wakeups, 0);
        }
    }

    fn try_down(&self) -> bool {
        if self.count.fetch_sub(1, Acquire) > 0 {
            return true;
        }
        self.count.fetch_add(1, Relaxed);
        false
    }

    fn up(&self) {
        if self.count.fetch_add(1, Release) < 0 {
            self.wakeups.fetch_add(1, Release);
            futex::wake_one(&self.wakeups);
        }
    }
}
