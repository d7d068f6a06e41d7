//! A mutex for each thread, followed by a line of padding.

use synclab::Counter;
use synclab::sync::Mutex;

struct Slot {
    sum: Mutex<u64>,
    _padding: [u8; 64],
}

pub struct PerThreadCounter {
    slots: Vec<Slot>,
}

impl Counter for PerThreadCounter {
    fn new(threads: usize) -> Self {
        Self {
            slots: (0..threads).map(|_| Slot { sum: Mutex::new(0), _padding: [0; 64] }).collect(),
        }
    }

    fn add(&self, me: usize, amount: u64) {
        *self.slots[me].sum.lock().unwrap() += amount;
    }

    fn total(&self) -> u64 {
        self.slots.iter().map(|slot| *slot.sum.lock().unwrap()).sum()
    }
}
