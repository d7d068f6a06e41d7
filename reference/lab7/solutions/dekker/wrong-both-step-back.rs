//! Threads in lockstep step back for each other for ever.
//! Diagnosis: livelock

use synclab::NumberedLock;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::SeqCst;

pub struct DekkerLock {
    wants: [AtomicBool; 2],
}

impl NumberedLock for DekkerLock {
    fn new(_threads: usize) -> Self {
        Self { wants: Default::default() }
    }

    fn acquire(&self, me: usize) {
        loop {
            self.wants[me].store(true, SeqCst);
            if !self.wants[1 - me].load(SeqCst) {
                return;
            }
            self.wants[me].store(false, SeqCst);
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, SeqCst);
    }
}
