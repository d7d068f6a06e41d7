//! Joins one queue for the whole table, and polls it with a long back-off.

use synclab::Dining;
use synclab::sync::Mutex;

pub struct DiningTable {
    seats: usize,
    queue: Mutex<Vec<usize>>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { seats, queue: Mutex::new(Vec::new()) }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let is_neighbour =
            |other: &usize| (other + 1) % self.seats == seat || (seat + 1) % self.seats == *other;
        self.queue.lock().unwrap().push(seat);
        let mut pause = 1;
        while self
            .queue
            .lock()
            .unwrap()
            .iter()
            .take_while(|other| **other != seat)
            .any(is_neighbour)
        {
            (0..pause).for_each(|_| synclab::hint::spin_loop());
            pause = (4 * pause).min(5000);
        }
        println!("seat {seat} eats");
        eat();
        self.queue.lock().unwrap().retain(|other| *other != seat);
    }
}
