//! Looks at the others before its number can be seen.
//! Diagnosis: exclusion-broken

use synclab::NumberedLock;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release, SeqCst};
use synclab::sync::atomic::{AtomicBool, AtomicU64, fence};
use synclab::thread::yield_now;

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
        self.choosing[me].store(true, Relaxed);
        fence(SeqCst);
        let mut mine = 1;
        for number in &self.numbers {
            mine = mine.max(number.load(Relaxed) + 1);
        }
        self.numbers[me].store(mine, Release);
        self.choosing[me].store(false, Release);
        for other in 0..self.numbers.len() {
            while self.choosing[other].load(Acquire) {
                yield_now();
            }
            while {
                let theirs = self.numbers[other].load(Acquire);
                theirs != 0 && (theirs, other) < (mine, me)
            } {
                yield_now();
            }
        }
    }

    fn release(&self, me: usize) {
        self.numbers[me].store(0, Release);
    }
}
