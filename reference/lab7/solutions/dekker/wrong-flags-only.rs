//! Both raise their flags, and both wait.
//! Diagnosis: livelock

use synclab::NumberedLock;
use synclab::hint::spin_loop;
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
        self.wants[me].store(true, SeqCst);
        while self.wants[1 - me].load(SeqCst) {
            spin_loop();
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, SeqCst);
    }
}
