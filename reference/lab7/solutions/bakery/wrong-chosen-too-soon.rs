//! The Relaxed store that ends the choosing can be seen before the SeqCst store of the number.
//! Diagnosis: exclusion-broken

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{Relaxed, SeqCst};
use synclab::sync::atomic::{AtomicBool, AtomicU64};

pub struct BakeryLock {
    choosing: Vec<AtomicBool>,
    numbers: Vec<AtomicU64>,
}

impl NumberedLock for BakeryLock {
    fn new(threads: usize) -> Self {
        Self {
            choosing: (0..threads).map(|_| AtomicBool::new(false)).collect(),
            numbers: (0..threads).map(|_| AtomicU64::new(0)).collect(),
        }
    }

    fn acquire(&self, me: usize) {
        self.choosing[me].store(true, SeqCst);
        let mine = 1 + self.numbers.iter().map(|number| number.load(SeqCst)).max().unwrap_or(0);
        self.numbers[me].store(mine, SeqCst);
        self.choosing[me].store(false, Relaxed);
        for other in (0..self.numbers.len()).filter(|other| *other != me) {
            while self.choosing[other].load(SeqCst) {
                spin_loop();
            }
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
