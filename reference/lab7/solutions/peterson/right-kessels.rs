//! Kessels's variant, in which every word has one writer.

use synclab::NumberedLock;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::SeqCst;

pub struct PetersonLock {
    wants: [AtomicBool; 2],
    halves: [AtomicBool; 2],
}

impl NumberedLock for PetersonLock {
    fn new(_threads: usize) -> Self {
        Self { wants: Default::default(), halves: Default::default() }
    }

    fn acquire(&self, me: usize) {
        let other = 1 - me;
        self.wants[me].store(true, SeqCst);
        let mine = self.halves[other].load(SeqCst) ^ (me == 1);
        self.halves[me].store(mine, SeqCst);
        while self.wants[other].load(SeqCst) && mine == self.halves[other].load(SeqCst) ^ (me == 1)
        {
        }
    }

    fn release(&self, me: usize) {
        self.wants[me].store(false, SeqCst);
    }
}
