//! Relaxed operations between fences, and a waiter that yields and prints.

use synclab::Lock;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, fence};
use synclab::thread::{current, yield_now};

pub struct SpinLock {
    taken: AtomicBool,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { taken: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.taken.fetch_or(true, Relaxed) {
            println!("{:?} finds {:?}", current().id(), self.taken);
            yield_now();
        }
        fence(Acquire);
    }

    fn release(&self) {
        fence(Release);
        self.taken.fetch_and(false, Relaxed);
    }
}
