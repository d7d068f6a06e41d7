//! A waiter can be through the turnstile before the flag is set.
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
        self.happened.store(true, Release);
    }

    fn wait(&self) {
        self.turnstile.down();
        self.turnstile.up();
    }

    fn is_complete(&self) -> bool {
        self.happened.load(Acquire)
    }
}
