//! Steps back for one pause instead of until its turn, in a loop of seven steps.
//! Diagnosis: livelock

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Relaxed, Release, SeqCst};
use synclab::sync::atomic::{AtomicBool, AtomicUsize};

pub struct DekkerLock {
    wants: [AtomicBool; 2],
    turn: AtomicUsize,
}

impl NumberedLock for DekkerLock {
    fn new(_threads: usize) -> Self {
        Self { wants: [AtomicBool::new(false), AtomicBool::new(false)], turn: AtomicUsize::new(0) }
    }

    fn acquire(&self, me: usize) {
        let other = 1 - me;
        self.wants[me].store(true, SeqCst);
        while self.wants[other].load(SeqCst) {
            if self.turn.load(Relaxed) == other {
                self.wants[me].store(false, SeqCst);
                if self.turn.load(Relaxed) == other {
                    spin_loop();
                }
                self.wants[me].store(true, SeqCst);
            }
            spin_loop();
        }
    }

    fn release(&self, me: usize) {
        self.turn.store(1 - me, Relaxed);
        self.wants[me].store(false, Release);
    }
}
