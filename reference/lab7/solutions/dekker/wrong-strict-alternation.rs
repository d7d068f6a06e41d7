//! The threads must take turns, even when one has no wish to.
//! Diagnosis: livelock

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::SeqCst;

pub struct DekkerLock {
    turn: AtomicUsize,
}

impl NumberedLock for DekkerLock {
    fn new(_threads: usize) -> Self {
        Self { turn: AtomicUsize::new(0) }
    }

    fn acquire(&self, me: usize) {
        while self.turn.load(SeqCst) != me {
            spin_loop();
        }
    }

    fn release(&self, me: usize) {
        self.turn.store(1 - me, SeqCst);
    }
}
