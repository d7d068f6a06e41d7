//! Keeps the saved state in each lock, which suits only strict nesting.
//! Diagnosis: interrupt-state

use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::{Lock, kernel};

pub struct IrqSpinLock {
    held: AtomicBool,
    were_enabled: AtomicBool,
}

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false), were_enabled: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        let were_enabled = kernel::disable_interrupts();
        while self.held.swap(true, Acquire) {
            spin_loop();
        }
        self.were_enabled.store(were_enabled, Relaxed);
    }

    fn release(&self) {
        let were_enabled = self.were_enabled.load(Relaxed);
        self.held.store(false, Release);
        if were_enabled {
            kernel::enable_interrupts();
        }
    }
}
