//! The numbers run out if the shop is never empty.
//! Diagnosis: panic

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::SeqCst;
use synclab::sync::atomic::{AtomicBool, AtomicU8};

pub struct BakeryLock {
    choosing: Vec<AtomicBool>,
    numbers: Vec<AtomicU8>,
}

impl NumberedLock for BakeryLock {
    fn new(threads: usize) -> Self {
        Self {
            choosing: (0..threads).map(|_| AtomicBool::new(false)).collect(),
            numbers: (0..threads).map(|_| AtomicU8::new(0)).collect(),
        }
    }

    fn acquire(&self, me: usize) {
        self.choosing[me].store(true, SeqCst);
        let mine = 1 + self.numbers.iter().map(|number| number.load(SeqCst)).max().unwrap_or(0);
        self.numbers[me].store(mine, SeqCst);
        self.choosing[me].store(false, SeqCst);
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
