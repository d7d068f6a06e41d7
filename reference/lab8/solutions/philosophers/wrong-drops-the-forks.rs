//! Binds each guard to `_`, which puts the fork down at once.
//! Diagnosis: exclusion-broken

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
        let next = (seat + 1) % self.forks.len();
        let _ = self.forks[seat.min(next)].lock().unwrap();
        let _ = self.forks[seat.max(next)].lock().unwrap();
        eat();
    }
}
