//! A fast thread comes round again, and takes a slow one's permit.
//! Diagnosis: early-return

use synclab::sync::{Mutex, Permits};
use synclab::{Barrier, Semaphore};

pub struct CentralBarrier {
    parties: usize,
    arrived: Mutex<usize>,
    turnstile: Permits,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties, arrived: Mutex::new(0), turnstile: Permits::new(0) }
    }

    fn wait(&self) -> bool {
        let mut arrived = self.arrived.lock().unwrap();
        *arrived = (*arrived + 1) % self.parties;
        let leads = *arrived == 0;
        drop(arrived);
        if leads {
            (1..self.parties).for_each(|_| self.turnstile.up());
        } else {
            self.turnstile.down();
        }
        leads
    }
}
