//! The fast path reads the flag with no ordering.
//! Diagnosis: data-race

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
        if !self.happened.load(Relaxed) {
            self.turnstile.down();
            self.turnstile.up();
        }
    }

    fn is_complete(&self) -> bool {
        self.happened.load(Acquire)
    }
}
