//! Each philosopher sleeps on its own semaphore, and whoever finishes lets the next ones eat.

use synclab::sync::{Mutex, Permits};
use synclab::{Dining, Semaphore};

impl DiningTable {
    fn update(&self, change: impl FnOnce(&mut Vec<(usize, bool)>)) {
        let mut queue = self.queue.lock().unwrap();
        change(&mut queue);
        for at in 0..queue.len() {
            let (seat, admitted) = queue[at];
            let is_neighbour =
                |entry: &(usize, bool)| [1, self.go.len() - 1].contains(&entry.0.abs_diff(seat));
            if !admitted && !queue[..at].iter().any(is_neighbour) {
                queue[at].1 = true;
                self.go[seat].up();
            }
        }
    }
}

pub struct DiningTable {
    queue: Mutex<Vec<(usize, bool)>>,
    go: Vec<Permits>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { queue: Mutex::new(Vec::new()), go: (0..seats).map(|_| Permits::new(0)).collect() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        self.update(|queue| queue.push((seat, false)));
        self.go[seat].down();
        eat();
        self.update(|queue| queue.retain(|entry| entry.0 != seat));
    }
}
