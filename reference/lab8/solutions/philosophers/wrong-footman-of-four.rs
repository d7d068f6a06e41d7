//! Admits four philosophers at a time, however many seats there are.
//! Diagnosis: deadlock

use synclab::sync::{Mutex, Permits};
use synclab::{Dining, Semaphore};

pub struct DiningTable {
    footman: Permits,
    forks: Vec<Mutex<()>>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { footman: Permits::new(4), forks: (0..seats).map(|_| Mutex::new(())).collect() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        self.footman.down();
        let _left = self.forks[seat].lock().unwrap();
        let _right = self.forks[(seat + 1) % self.forks.len()].lock().unwrap();
        eat();
        self.footman.up();
    }
}
