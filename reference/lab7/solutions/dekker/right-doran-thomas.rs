//! Doran and Thomas's variant, which steps back at most once, and prints as it does.

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Release, SeqCst};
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
        if self.wants[other].load(SeqCst) {
            if self.turn.load(SeqCst) == other {
                println!("{me} steps back");
                self.wants[me].store(false, SeqCst);
                while self.turn.load(SeqCst) == other {
                    spin_loop();
                }
                self.wants[me].store(true, SeqCst);
            }
            while self.wants[other].load(SeqCst) {
                spin_loop();
            }
        }
    }

    fn release(&self, me: usize) {
        self.turn.store(1 - me, SeqCst);
        self.wants[me].store(false, Release);
    }
}
