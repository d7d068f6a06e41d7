//! Relaxed operations, with fences to order them.

use synclab::sync::atomic::{AtomicU32, Ordering::*, fence};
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
            self.sleepers.fetch_add(1, Relaxed);
            fence(SeqCst);
            futex::wait(&self.permits, 0);
            self.sleepers.fetch_sub(1, Relaxed);
        }
    }

    fn try_down(&self) -> bool {
        let took = self.permits.fetch_update(Relaxed, Relaxed, |n| n.checked_sub(1)).is_ok();
        fence(Acquire);
        took
    }

    fn up(&self) {
        fence(Release);
        self.permits.fetch_add(1, Relaxed);
        fence(SeqCst);
        if self.sleepers.load(Relaxed) > 0 {
            futex::wake_one(&self.permits);
        }
    }
}
