//! Everybody picks up the left fork, and then the right one.
//! Diagnosis: deadlock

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
        let _left = self.forks[seat].lock().unwrap();
        let _right = self.forks[(seat + 1) % self.forks.len()].lock().unwrap();
        eat();
    }
}
