//! Turns interrupts on in every release.
//! Diagnosis: interrupt-state

use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::{Lock, kernel};

pub struct IrqSpinLock {
    held: AtomicBool,
}

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        kernel::disable_interrupts();
        while self.held.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.held.store(false, Release);
        kernel::enable_interrupts();
    }
}
