//! Trusts the allocator to keep small boxes apart.
//! Diagnosis: false-sharing

use synclab::Counter;
use synclab::sync::atomic::AtomicU64;
use synclab::sync::atomic::Ordering::Relaxed;

pub struct PerThreadCounter {
    slots: Vec<Box<AtomicU64>>,
}

impl Counter for PerThreadCounter {
    fn new(threads: usize) -> Self {
        Self { slots: (0..threads).map(|_| Box::default()).collect() }
    }

    fn add(&self, me: usize, amount: u64) {
        self.slots[me].fetch_add(amount, Relaxed);
    }

    fn total(&self) -> u64 {
        self.slots.iter().map(|slot| slot.load(Relaxed)).sum()
    }
}
