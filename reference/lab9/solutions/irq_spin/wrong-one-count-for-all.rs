//! Counts the locks of all processors together.
//! Diagnosis: interrupt-state

use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Acquire, Release, SeqCst};
use synclab::sync::atomic::{AtomicBool, AtomicU32};
use synclab::{Lock, kernel};

static DEPTH: AtomicU32 = AtomicU32::new(0);
static WERE_ENABLED: AtomicBool = AtomicBool::new(false);

pub struct IrqSpinLock {
    held: AtomicBool,
}

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        let were_enabled = kernel::disable_interrupts();
        if DEPTH.fetch_add(1, SeqCst) == 0 {
            WERE_ENABLED.store(were_enabled, SeqCst);
        }
        while self.held.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.held.store(false, Release);
        if DEPTH.fetch_sub(1, SeqCst) == 1 && WERE_ENABLED.load(SeqCst) {
            kernel::enable_interrupts();
        }
    }
}
