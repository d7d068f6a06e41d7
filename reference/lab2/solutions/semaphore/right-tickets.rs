//! Two counters that only grow, and wrap: permits asked for, and permits granted.

use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{Semaphore, futex};

/// The counters start just short of wrapping around.
const START: u32 = u32::MAX - 1;

pub struct CountingSemaphore {
    asked: AtomicU32,
    granted: AtomicU32,
}

fn covers(granted: u32, ticket: u32) -> bool {
    granted.wrapping_sub(ticket) as i32 > 0
}

impl Semaphore for CountingSemaphore {
    fn new(permits: usize) -> Self {
        Self {
            asked: AtomicU32::new(START),
            granted: AtomicU32::new(START.wrapping_add(permits as u32)),
        }
    }

    fn down(&self) {
        let ticket = self.asked.fetch_add(1, Relaxed);
        loop {
            let granted = self.granted.load(Acquire);
            if covers(granted, ticket) {
                return;
            }
            futex::wait(&self.granted, granted);
        }
    }

    fn try_down(&self) -> bool {
        let next = |ticket: u32| {
            covers(self.granted.load(Acquire), ticket).then(|| ticket.wrapping_add(1))
        };
        self.asked.fetch_update(Relaxed, Relaxed, next).is_ok()
    }

    fn up(&self) {
        self.granted.fetch_add(1, Release);
        futex::wake_all(&self.granted);
    }
}
