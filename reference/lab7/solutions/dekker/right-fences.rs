//! Relaxed accesses, with a fence wherever one is needed.

use synclab::NumberedLock;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use synclab::sync::atomic::{AtomicBool, AtomicUsize, fence};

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
        self.wants[me].store(true, Relaxed);
        fence(SeqCst);
        while self.wants[other].load(Relaxed) {
            if self.turn.load(Relaxed) != me {
                self.wants[me].store(false, Release);
                while self.turn.load(Relaxed) != me {}
                self.wants[me].store(true, Relaxed);
                fence(SeqCst);
            }
        }
        fence(Acquire);
    }

    fn release(&self, me: usize) {
        self.turn.store(1 - me, Relaxed);
        fence(Release);
        self.wants[me].store(false, Relaxed);
    }
}
