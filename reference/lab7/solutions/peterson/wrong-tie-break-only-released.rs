//! The store that gives way can wait in a buffer while the loads go ahead.
//! Diagnosis: exclusion-broken

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Release, SeqCst};
use synclab::sync::atomic::{AtomicBool, AtomicUsize};

pub struct PetersonLock {
    wants: [AtomicBool; 2],
    yielder: AtomicUsize,
}

impl NumberedLock for PetersonLock {
    fn new(_threads: usize) -> Self {
        Self {
            wants: [AtomicBool::new(false), AtomicBool::new(false)],
            yielder: AtomicUsize::new(0),
        }
    }

    fn acquire(&self, me: usize) {
        let other = 1 - me;
        self.wants[me].store(true, SeqCst);
        self.yielder.store(me, Release);
        while self.wants[other].load(SeqCst) && self.yielder.load(SeqCst) == me {
            spin_loop();
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, Release);
    }
}
