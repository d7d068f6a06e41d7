//! Counts itself as a waiter only while it spins, and not while it sleeps.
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
            let appeared = (0..100).any(|_| self.permits.load(SeqCst) > 0);
            self.sleepers.fetch_sub(1, SeqCst);
            if !appeared {
                futex::wait(&self.permits, 0);
            }
        }
    }

    fn try_down(&self) -> bool {
        self.permits.fetch_update(SeqCst, SeqCst, |n| n.checked_sub(1)).is_ok()
    }

    fn up(&self) {
        self.permits.fetch_add(1, SeqCst);
        if self.sleepers.load(SeqCst) > 0 {
            futex::wake_one(&self.permits);
        }
    }
}
