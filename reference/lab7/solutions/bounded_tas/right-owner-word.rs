//! One word names the owner, and a hand-over writes the next one's number into it.

use synclab::NumberedLock;
use synclab::sync::atomic::Ordering::SeqCst;
use synclab::sync::atomic::{AtomicBool, AtomicUsize};
use synclab::thread::yield_now;

const NOBODY: usize = usize::MAX;

pub struct BoundedTasLock {
    owner: AtomicUsize,
    waiting: Vec<AtomicBool>,
}

impl NumberedLock for BoundedTasLock {
    fn new(threads: usize) -> Self {
        Self {
            owner: AtomicUsize::new(NOBODY),
            waiting: (0..threads).map(|_| AtomicBool::new(false)).collect(),
        }
    }

    fn acquire(&self, me: usize) {
        self.waiting[me].store(true, SeqCst);
        while self
            .owner
            .compare_exchange_weak(NOBODY, me, SeqCst, SeqCst)
            .is_err_and(|owner| owner != me)
        {
            yield_now();
        }
        self.waiting[me].store(false, SeqCst);
    }

    fn release(&self, me: usize) {
        let threads = self.waiting.len();
        let mut backwards = (1..threads).map(|behind| (me + threads - behind) % threads);
        let next = backwards.find(|&other| self.waiting[other].load(SeqCst));
        self.owner.store(next.unwrap_or(NOBODY), SeqCst);
    }
}
