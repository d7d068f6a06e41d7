//! One word a thread, whose "choosing" is Relaxed. The tie-break hides that until a second turn.
//! Diagnosis: data-race

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicU64;
use synclab::sync::atomic::Ordering::{Relaxed, SeqCst};

pub struct BakeryLock {
    numbers: Box<[AtomicU64]>,
}

impl NumberedLock for BakeryLock {
    fn new(threads: usize) -> Self {
        Self { numbers: (0..threads).map(|_| AtomicU64::new(0)).collect() }
    }

    fn acquire(&self, me: usize) {
        self.numbers[me].store(1, Relaxed);
        let mine = self.numbers.iter().map(|number| number.load(SeqCst)).max().unwrap() + 1;
        self.numbers[me].store(mine, SeqCst);
        for (other, number) in self.numbers.iter().enumerate().rev() {
            let mut pauses = 1;
            while {
                let theirs = number.load(SeqCst);
                theirs != 0 && (theirs, other) < (mine, me)
            } {
                (0..pauses).for_each(|_| spin_loop());
                pauses = (pauses * 2).min(256);
            }
        }
    }

    fn release(&self, me: usize) {
        self.numbers[me].store(0, SeqCst);
    }
}
