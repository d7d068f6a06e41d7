//! Nothing orders the flag before the tie-break.
//! Diagnosis: exclusion-broken

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use synclab::sync::atomic::{AtomicBool, AtomicUsize, fence};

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
        self.wants[me].store(true, Relaxed);
        self.yielder.store(me, Release);
        fence(SeqCst);
        while self.wants[1 - me].load(Relaxed) && self.yielder.load(Relaxed) == me {
            spin_loop();
        }
        fence(Acquire);
    }

    fn release(&self, me: usize) {
        fence(Release);
        self.wants[me].store(false, Relaxed);
    }
}
