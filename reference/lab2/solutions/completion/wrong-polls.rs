//! wait polls the flag, and never sleeps.
//! Diagnosis: busy-waiting

use synclab::sync::Permits;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::*;
use synclab::{Completion, Semaphore};

pub struct OneShot {
    happened: AtomicBool,
    turnstile: Permits,
}

impl Completion for OneShot {
    fn new() -> Self {
        Self { happened: AtomicBool::new(false), turnstile: Permits::new(0) }
    }

    fn complete(&self) {
        self.happened.store(true, Release);
        self.turnstile.up();
    }

    fn wait(&self) {
        while !self.is_complete() {
            synclab::thread::yield_now();
        }
    }

    fn is_complete(&self) -> bool {
        self.happened.load(Acquire)
    }
}
