//! Takes turning interrupts off for the whole lock.
//! Diagnosis: interrupt-state

use synclab::{Lock, kernel};

pub struct QueueLock;

impl Lock for QueueLock {
    fn new() -> Self {
        Self
    }

    fn acquire(&self) {
        kernel::disable_interrupts();
    }

    fn release(&self) {
        kernel::enable_interrupts();
    }
}
