//! A box for each thread, aligned to two lines.

use synclab::Counter;
use synclab::sync::atomic::AtomicU64;
use synclab::sync::atomic::Ordering::Relaxed;

#[repr(align(128))]
struct Slot(AtomicU64);

pub struct PerThreadCounter {
    slots: Vec<Box<Slot>>,
}

impl Counter for PerThreadCounter {
    fn new(threads: usize) -> Self {
        Self { slots: (0..threads).map(|_| Box::new(Slot(AtomicU64::new(0)))).collect() }
    }

    fn add(&self, me: usize, amount: u64) {
        let slot = &self.slots[me].0;
        slot.store(slot.load(Relaxed) + amount, Relaxed);
    }

    fn total(&self) -> u64 {
        self.slots.iter().map(|slot| slot.0.load(Relaxed)).sum()
    }
}
