//! Yields between tries, and never sleeps.
//! Diagnosis: busy-waiting

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::*;
use synclab::{Semaphore, thread};

pub struct CountingSemaphore {
    permits: AtomicU32,
}

impl Semaphore for CountingSemaphore {
    fn new(permits: usize) -> Self {
        let permits = u32::try_from(permits).expect("the permits fit in a futex word");
        Self { permits: AtomicU32::new(permits) }
    }

    fn down(&self) {
        while !self.try_down() {
            thread::yield_now();
        }
    }

    fn try_down(&self) -> bool {
        self.permits.try_update(Acquire, Relaxed, |free| free.checked_sub(1)).is_ok()
    }

    fn up(&self) {
        self.permits.fetch_add(1, Release);
    }
}
