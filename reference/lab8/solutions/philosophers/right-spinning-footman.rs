//! Spinning ticket locks for forks, behind a fair footman who keeps one philosopher out.

use synclab::Dining;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed};

struct Queue {
    next: AtomicUsize,
    admitted: AtomicUsize,
}

impl Queue {
    fn new(room: usize) -> Self {
        Self { next: AtomicUsize::new(0), admitted: AtomicUsize::new(room) }
    }

    fn enter(&self) {
        let mine = self.next.fetch_add(1, Relaxed);
        while self.admitted.load(Acquire) <= mine {
            synclab::thread::yield_now();
        }
    }

    fn leave(&self) {
        self.admitted.fetch_add(1, AcqRel);
    }
}

pub struct DiningTable {
    footman: Queue,
    forks: Vec<Queue>,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        Self { footman: Queue::new(seats - 1), forks: (0..seats).map(|_| Queue::new(1)).collect() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let way = [&self.footman, &self.forks[seat], &self.forks[(seat + 1) % self.forks.len()]];
        way.iter().for_each(|queue| queue.enter());
        eat();
        way.iter().rev().for_each(|queue| queue.leave());
    }
}
