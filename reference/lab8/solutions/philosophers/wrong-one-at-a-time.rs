//! Lets one philosopher eat at a time, in order of arrival.
//! Diagnosis: needless-wait

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::{Dining, futex};

#[derive(Default)]
struct Queue {
    next: AtomicU32,
    serving: AtomicU32,
}

impl Queue {
    fn enter(&self) {
        let mine = self.next.fetch_add(1, Relaxed);
        loop {
            let serving = self.serving.load(Acquire);
            if serving == mine {
                return;
            }
            futex::wait(&self.serving, serving);
        }
    }

    fn leave(&self) {
        self.serving.fetch_add(1, Release);
        futex::wake_all(&self.serving);
    }
}

pub struct DiningTable {
    table: Queue,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        let _ = seats;
        Self { table: Queue::default() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let _ = seat;
        self.table.enter();
        eat();
        self.table.leave();
    }
}
