//! Takes the lower fork first, and trusts the mutexes to be fair.
//! Diagnosis: starvation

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
        let _lower = self.forks[seat.min(next)].lock().unwrap();
        let _higher = self.forks[seat.max(next)].lock().unwrap();
        eat();
    }
}
