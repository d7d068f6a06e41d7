//! All threads add to one word.
//! Diagnosis: needless-traffic

use synclab::Counter;
use synclab::sync::atomic::AtomicU64;
use synclab::sync::atomic::Ordering::Relaxed;

pub struct PerThreadCounter {
    sum: AtomicU64,
}

impl Counter for PerThreadCounter {
    fn new(_threads: usize) -> Self {
        Self { sum: AtomicU64::new(0) }
    }

    fn add(&self, _me: usize, amount: u64) {
        self.sum.fetch_add(amount, Relaxed);
    }

    fn total(&self) -> u64 {
        self.sum.load(Relaxed)
    }
}
