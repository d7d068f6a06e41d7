//! Peterson's algorithm, all SeqCst.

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
        self.wants[me].store(true, SeqCst);
        self.turn.store(other, SeqCst);
        while self.wants[other].load(SeqCst) && self.turn.load(SeqCst) == other {
            spin_loop();
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, SeqCst);
    }
}
