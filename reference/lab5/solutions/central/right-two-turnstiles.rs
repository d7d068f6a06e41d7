//! Everybody passes one turnstile on the way in, and another on the way out.

use synclab::sync::{Mutex, Permits};
use synclab::{Barrier, Semaphore};

pub struct CentralBarrier {
    parties: usize,
    inside: Mutex<usize>,
    way_in: Permits,
    way_out: Permits,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties, inside: Mutex::new(0), way_in: Permits::new(0), way_out: Permits::new(0) }
    }

    fn wait(&self) -> bool {
        let mut inside = self.inside.lock().unwrap();
        *inside += 1;
        let leads = *inside == self.parties;
        if leads {
            (0..self.parties).for_each(|_| self.way_in.up());
        }
        drop(inside);
        self.way_in.down();
        let mut inside = self.inside.lock().unwrap();
        *inside -= 1;
        if *inside == 0 {
            (0..self.parties).for_each(|_| self.way_out.up());
        }
        drop(inside);
        self.way_out.down();
        leads
    }
}
