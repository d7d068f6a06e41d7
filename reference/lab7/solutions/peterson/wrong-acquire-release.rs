//! Each thread's load can pass its own earlier store.
//! Diagnosis: exclusion-broken

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::{AtomicBool, AtomicUsize, Ordering::*};

pub struct PetersonLock {
    wants: [AtomicBool; 2],
    turn: AtomicUsize,
}

impl NumberedLock for PetersonLock {
    fn new(_threads: usize) -> Self {
        Self { wants: [AtomicBool::new(false), AtomicBool::new(false)], turn: AtomicUsize::new(0) }
    }

    fn acquire(&self, me: usize) {
        let other = 1 - me;
        self.wants[me].store(true, Release);
        self.turn.store(other, Release);
        while self.wants[other].load(Acquire) && self.turn.load(Acquire) == other {
            spin_loop();
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, Release);
    }
}
