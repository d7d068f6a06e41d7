//! The slots are not atomic, though total reads them.
//! Diagnosis: data-race

use synclab::Counter;
use synclab::cell::UnsafeCell;

#[repr(align(64))]
struct Slot(UnsafeCell<u64>);

unsafe impl Sync for Slot {}

pub struct PerThreadCounter {
    slots: Vec<Slot>,
}

impl Counter for PerThreadCounter {
    fn new(threads: usize) -> Self {
        Self { slots: (0..threads).map(|_| Slot(UnsafeCell::new(0))).collect() }
    }

    fn add(&self, me: usize, amount: u64) {
        self.slots[me].0.with_mut(|sum| unsafe { *sum += amount });
    }

    fn total(&self) -> u64 {
        self.slots.iter().map(|slot| slot.0.with(|sum| unsafe { *sum })).sum()
    }
}
