//! Each fork is a ticket lock. Even seats start on the left, and odd ones on the right.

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
    forks: Vec<Queue>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { forks: (0..seats).map(|_| Queue::default()).collect() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let next = (seat + 1) % self.forks.len();
        let order = if seat % 2 == 0 { [seat, next] } else { [next, seat] };
        order.iter().for_each(|&fork| self.forks[fork].enter());
        eat();
        order.iter().for_each(|&fork| self.forks[fork].leave());
    }
}
