//! Only turns interrupts off, which keeps nobody out on another processor.
//! Diagnosis: exclusion-broken

use std::cell::Cell;
use synclab::{Lock, kernel};

synclab::thread_local! {
    static DEPTH: Cell<u32> = Cell::new(0);
    static WERE_ENABLED: Cell<bool> = Cell::new(false);
}

pub struct IrqSpinLock;

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self
    }

    fn acquire(&self) {
        let were_enabled = kernel::disable_interrupts();
        if DEPTH.replace(DEPTH.get() + 1) == 0 {
            WERE_ENABLED.set(were_enabled);
        }
    }

    fn release(&self) {
        if DEPTH.replace(DEPTH.get() - 1) == 1 && WERE_ENABLED.get() {
            kernel::enable_interrupts();
        }
    }
}
