//! Forks have owners, and a used fork goes to whoever asks for it, as Chandy and Misra have it.

use synclab::Dining;
use synclab::sync::{Condvar, Mutex};

struct Fork {
    owner: usize,
    dirty: bool,
    in_use: bool,
    wanted_by: Option<usize>,
}

impl Fork {
    fn pass_on(&mut self) {
        if self.dirty
            && !self.in_use
            && let Some(asker) = self.wanted_by.take()
        {
            (self.owner, self.dirty) = (asker, false);
        }
    }
}

pub struct DiningTable {
    forks: Mutex<Vec<Fork>>,
    changed: Condvar,
}

impl Dining for DiningTable {
    fn new(seats: usize) -> Self {
        let fork = |number: usize| Fork {
            owner: number.saturating_sub(1),
            dirty: true,
            in_use: false,
            wanted_by: None,
        };
        Self { forks: Mutex::new((0..seats).map(fork).collect()), changed: Condvar::new() }
    }

    fn dine(&self, seat: usize, eat: impl FnOnce()) {
        let mut forks = self.forks.lock().unwrap();
        let mine = [seat, (seat + 1) % forks.len()];
        loop {
            for number in mine {
                let fork = &mut forks[number];
                if fork.owner != seat {
                    fork.wanted_by = Some(seat);
                    fork.pass_on();
                }
            }
            if mine.iter().all(|&number| forks[number].owner == seat) {
                break;
            }
            forks = self.changed.wait(forks).unwrap();
        }
        mine.iter().for_each(|&number| forks[number].in_use = true);
        drop(forks);
        eat();
        let mut forks = self.forks.lock().unwrap();
        for number in mine {
            (forks[number].in_use, forks[number].dirty) = (false, true);
            forks[number].pass_on();
        }
        self.changed.notify_all();
    }
}
