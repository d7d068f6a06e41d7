//! Burns and Lamport's one-bit algorithm: thread 1 always steps back.

use synclab::NumberedLock;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::SeqCst;
use synclab::thread::yield_now;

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
            if me == 1 {
                self.wants[1].store(false, SeqCst);
                while self.wants[0].load(SeqCst) {
                    yield_now();
                }
                self.wants[1].store(true, SeqCst);
            }
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, SeqCst);
    }
}
