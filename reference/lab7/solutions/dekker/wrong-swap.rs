//! Uses a read-modify-write.
//! Diagnosis: forbidden

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::SeqCst;

pub struct DekkerLock {
    held: AtomicBool,
}

impl NumberedLock for DekkerLock {
    fn new(_threads: usize) -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self, _me: usize) {
        while self.held.swap(true, SeqCst) {
            spin_loop();
        }
    }

    fn release(&self, _me: usize) {
        self.held.store(false, SeqCst);
    }
}
