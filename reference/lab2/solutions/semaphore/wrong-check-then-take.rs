//! Seeing a permit and taking it are two steps.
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
        while !self.try_down() {
            futex::wait(&self.permits, 0);
        }
    }

    fn try_down(&self) -> bool {
        if self.permits.load(Relaxed) == 0 {
            return false;
        }
        self.permits.fetch_sub(1, Acquire);
        true
    }

    fn up(&self) {
        self.permits.fetch_add(1, Release);
        futex::wake_one(&self.permits);
    }
}
