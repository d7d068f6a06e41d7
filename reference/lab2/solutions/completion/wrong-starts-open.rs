//! The turnstile has its permit from the start.
//! Diagnosis: early-return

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
        Self { happened: AtomicBool::new(false), turnstile: Permits::new(1) }
    }

    fn complete(&self) {
        self.happened.store(true, Release);
        self.turnstile.up();
    }

    fn wait(&self) {
        self.turnstile.down();
        self.turnstile.up();
    }

    fn is_complete(&self) -> bool {
        self.happened.load(Acquire)
    }
}
