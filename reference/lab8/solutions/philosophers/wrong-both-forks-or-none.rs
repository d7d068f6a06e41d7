//! Waits until neither neighbour eats, so two neighbours who take turns keep it out.
//! Diagnosis: starvation

use synclab::Dining;
use synclab::sync::{Condvar, Mutex};

pub struct DiningTable {
    eating: Mutex<Vec<bool>>,
    changed: Condvar,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { eating: Mutex::new(vec![false; seats]), changed: Condvar::new() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let mut eating = self.eating.lock().unwrap();
        let (left, right) = ((seat + eating.len() - 1) % eating.len(), (seat + 1) % eating.len());
        while eating[left] || eating[right] {
            eating = self.changed.wait(eating).unwrap();
        }
        eating[seat] = true;
        drop(eating);
        eat();
        self.eating.lock().unwrap()[seat] = false;
        self.changed.notify_all();
    }
}
