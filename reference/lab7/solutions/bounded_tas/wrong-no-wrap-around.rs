//! Looks only at higher numbers.
//! Diagnosis: starvation

use synclab::NumberedLock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

pub struct BoundedTasLock {
    locked: AtomicBool,
    waiting: Vec<AtomicBool>,
}

impl NumberedLock for BoundedTasLock {
    fn new(threads: usize) -> Self {
        Self {
            locked: AtomicBool::new(false),
            waiting: (0..threads).map(|_| AtomicBool::new(false)).collect(),
        }
    }

    fn acquire(&self, me: usize) {
        self.waiting[me].store(true, Relaxed);
        while self.waiting[me].load(Acquire) && self.locked.swap(true, Acquire) {
            spin_loop();
        }
        self.waiting[me].store(false, Relaxed);
    }

    fn release(&self, me: usize) {
        let threads = self.waiting.len();
        let mut others = (me + 1..threads).map(|other| &self.waiting[other]);
        match others.find(|waiting| waiting.load(Relaxed)) {
            Some(next) => next.store(false, Release),
            None => self.locked.store(false, Release),
        }
    }
}
