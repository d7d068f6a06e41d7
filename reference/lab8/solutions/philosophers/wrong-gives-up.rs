//! Leaves the table hungry if a fork is taken.
//! Diagnosis: early-return

use synclab::Dining;
use synclab::sync::Mutex;

pub struct DiningTable {
    forks: Vec<Mutex<()>>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { forks: (0..seats).map(|_| Mutex::new(())).collect() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let Ok(_left) = self.forks[seat].try_lock() else { return };
        let Ok(_right) = self.forks[(seat + 1) % self.forks.len()].try_lock() else { return };
        eat();
    }
}
