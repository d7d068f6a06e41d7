//! An ordinary spin lock, which ignores interrupts.
//! Diagnosis: interrupt-state

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};

pub struct IrqSpinLock {
    held: AtomicBool,
}

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.held.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.held.store(false, Release);
    }
}
