//! Reads the tie-break first, and backs off for up to 4,096 pauses.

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
        self.wants[me].store(true, SeqCst);
        self.yielder.store(me, SeqCst);
        let mut pauses = 1;
        while self.yielder.load(SeqCst) == me && self.wants[1 - me].load(SeqCst) {
            (0..pauses).for_each(|_| spin_loop());
            pauses = (pauses * 2).min(4096);
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, Release);
    }
}
