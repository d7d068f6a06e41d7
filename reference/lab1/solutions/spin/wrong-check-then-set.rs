//! Two threads can both see the lock free before either takes it.
//! Diagnosis: exclusion-broken

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::{AtomicBool, Ordering::*};

pub struct SpinLock {
    held: AtomicBool,
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        while self.held.load(SeqCst) {
            spin_loop();
        }
        self.held.store(true, SeqCst);
    }

    fn release(&self) {
        self.held.store(false, SeqCst);
    }
}
