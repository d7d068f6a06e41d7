//! Picks up and puts down both forks under one table lock, and waits for a fork inside it.
//! Diagnosis: nested-wait

use synclab::Dining;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct Fork {
    taken: Mutex<bool>,
    put_down: Condvar,
}

impl Fork {
    fn pick_up(&self) {
        let mut taken = self.taken.lock().unwrap();
        while *taken {
            taken = self.put_down.wait(taken).unwrap();
        }
        *taken = true;
    }

    fn put_down(&self) {
        *self.taken.lock().unwrap() = false;
        self.put_down.notify_one();
    }
}

pub struct DiningTable {
    table: Mutex<()>,
    forks: Vec<Fork>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { table: Mutex::new(()), forks: (0..seats).map(|_| Fork::default()).collect() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let forks = [&self.forks[seat], &self.forks[(seat + 1) % self.forks.len()]];
        let table = self.table.lock().unwrap();
        forks.iter().for_each(|fork| fork.pick_up());
        drop(table);
        eat();
        let _table = self.table.lock().unwrap();
        forks.iter().for_each(|fork| fork.put_down());
    }
}
