//! Peterson's filter lock, which starves nobody but keeps no order.
//! Diagnosis: overtaking

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::SeqCst;

pub struct BakeryLock {
    levels: Vec<AtomicUsize>,
    victims: Vec<AtomicUsize>,
}

impl NumberedLock for BakeryLock {
    fn new(threads: usize) -> Self {
        let zeros = || (0..threads).map(|_| AtomicUsize::new(0)).collect();
        Self { levels: zeros(), victims: zeros() }
    }

    fn acquire(&self, me: usize) {
        let threads = self.levels.len();
        for level in 1..threads {
            self.levels[me].store(level, SeqCst);
            self.victims[level].store(me, SeqCst);
            while self.victims[level].load(SeqCst) == me
                && (0..threads).any(|other| other != me && self.levels[other].load(SeqCst) >= level)
            {
                spin_loop();
            }
        }
    }

    fn release(&self, me: usize) {
        self.levels[me].store(0, SeqCst);
    }
}
