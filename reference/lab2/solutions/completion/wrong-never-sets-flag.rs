//! complete opens the turnstile and leaves the flag alone.
//! Diagnosis: wrong-result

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
