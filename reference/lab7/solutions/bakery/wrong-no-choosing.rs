//! Takes a thread that has yet to write its number for one that is outside.
//! Diagnosis: exclusion-broken

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU64;
use synclab::sync::atomic::Ordering::SeqCst;

pub struct BakeryLock {
    numbers: Vec<AtomicU64>,
}

impl NumberedLock for BakeryLock {
    fn new(threads: usize) -> Self {
        Self { numbers: (0..threads).map(|_| AtomicU64::new(0)).collect() }
    }

    fn acquire(&self, me: usize) {
        let mine = 1 + self.numbers.iter().map(|number| number.load(SeqCst)).max().unwrap_or(0);
        self.numbers[me].store(mine, SeqCst);
        for other in (0..self.numbers.len()).filter(|other| *other != me) {
            loop {
                let theirs = self.numbers[other].load(SeqCst);
                if theirs == 0 || (mine, me) < (theirs, other) {
                    break;
                }
                spin_loop();
            }
        }
    }

    fn release(&self, me: usize) {
        self.numbers[me].store(0, SeqCst);
    }
}
