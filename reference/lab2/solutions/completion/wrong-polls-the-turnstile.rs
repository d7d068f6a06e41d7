//! is_complete borrows the permit, and says no while somebody else has it.
//! Diagnosis: wrong-result

use synclab::sync::Permits;
use synclab::{Completion, Semaphore};

pub struct OneShot {
    turnstile: Permits,
}

impl Completion for OneShot {
    fn new() -> Self {
        Self { turnstile: Permits::new(0) }
    }

    fn complete(&self) {
        self.turnstile.up();
    }

    fn wait(&self) {
        self.turnstile.down();
        self.turnstile.up();
    }

    fn is_complete(&self) -> bool {
        let open = self.turnstile.try_down();
        if open {
            self.turnstile.up();
        }
        open
    }
}
