//! Herlihy and Shavit's form: labels never go back to zero, and a flag says who competes.

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::SeqCst;
use synclab::sync::atomic::{AtomicBool, AtomicU64};

pub struct BakeryLock {
    flags: Vec<AtomicBool>,
    labels: Vec<AtomicU64>,
}

impl NumberedLock for BakeryLock {
    fn new(threads: usize) -> Self {
        Self {
            flags: (0..threads).map(|_| AtomicBool::new(false)).collect(),
            labels: (0..threads).map(|_| AtomicU64::new(0)).collect(),
        }
    }

    fn acquire(&self, me: usize) {
        self.flags[me].store(true, SeqCst);
        let mine = self.labels.iter().map(|label| label.load(SeqCst)).max().unwrap() + 1;
        self.labels[me].store(mine, SeqCst);
        let is_ahead = |other: usize| {
            self.flags[other].load(SeqCst) && (self.labels[other].load(SeqCst), other) < (mine, me)
        };
        while (0..self.flags.len()).any(|other| other != me && is_ahead(other)) {
            spin_loop();
        }
    }

    fn release(&self, me: usize) {
        self.flags[me].store(false, SeqCst);
    }
}
