//! Uses every eighth slot of a plain vector.

use synclab::Counter;
use synclab::sync::atomic::AtomicU64;
use synclab::sync::atomic::Ordering::{Relaxed, SeqCst};

pub struct PerThreadCounter {
    slots: Vec<AtomicU64>,
}

impl Counter for PerThreadCounter {
    fn new(threads: usize) -> Self {
        Self { slots: (0..8 * threads).map(|_| AtomicU64::new(0)).collect() }
    }

    fn add(&self, me: usize, amount: u64) {
        self.slots[8 * me].fetch_add(amount, SeqCst);
    }

    fn total(&self) -> u64 {
        self.slots.iter().map(|slot| slot.load(Relaxed)).sum()
    }
}
