//! try_down says no when it loses one race, although permits are left.
//! Diagnosis: wrong-result

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::*;
use synclab::{Semaphore, futex};

pub struct CountingSemaphore {
    permits: AtomicU32,
}

impl Semaphore for CountingSemaphore {
    fn new(permits: usize) -> Self {
        let permits = u32::try_from(permits).expect("the permits fit in a futex word");
        Self { permits: AtomicU32::new(permits) }
    }

    fn down(&self) {
        while self.permits.try_update(Acquire, Relaxed, |free| free.checked_sub(1)).is_err() {
            futex::wait(&self.permits, 0);
        }
    }

    fn try_down(&self) -> bool {
        let free = self.permits.load(Relaxed);
        free > 0 && self.permits.compare_exchange(free, free - 1, Acquire, Relaxed).is_ok()
    }

    fn up(&self) {
        self.permits.fetch_add(1, Release);
        futex::wake_one(&self.permits);
    }
}
