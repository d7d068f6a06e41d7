//! down orders nothing when it finds a permit at once.
//! Diagnosis: data-race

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
        if self.count.fetch_sub(1, Relaxed) > 0 {
            return;
        }
        while self.wakeups.fetch_update(Acquire, Relaxed, |n| n.checked_sub(1)).is_err() {
            futex::wait(&self.wakeups, 0);
        }
    }

    fn try_down(&self) -> bool {
        self.count.fetch_update(Acquire, Relaxed, |n| (n > 0).then(|| n - 1)).is_ok()
    }

    fn up(&self) {
        if self.count.fetch_add(1, Release) < 0 {
            self.wakeups.fetch_add(1, Release);
            futex::wake_one(&self.wakeups);
        }
    }
}
