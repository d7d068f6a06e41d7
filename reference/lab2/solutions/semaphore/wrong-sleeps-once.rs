//! Sleeps once, and spins if its permit has gone when it wakes.
//! Diagnosis: busy-waiting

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
        if self.try_down() {
            return;
        }
        futex::wait(&self.permits, 0);
        while !self.try_down() {
            synclab::hint::spin_loop();
        }
    }

    fn try_down(&self) -> bool {
        self.permits.try_update(Acquire, Relaxed, |free| free.checked_sub(1)).is_ok()
    }

    fn up(&self) {
        self.permits.fetch_add(1, Release);
        futex::wake_one(&self.permits);
    }
}
