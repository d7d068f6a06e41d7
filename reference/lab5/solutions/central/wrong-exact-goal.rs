//! Waits for the counter to equal its goal, which a fast thread takes it past.
//! Diagnosis: lost-wakeup

use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{Barrier, futex};

pub struct CentralBarrier {
    parties: u32,
    arrivals: AtomicU32,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties: parties as u32, arrivals: AtomicU32::new(0) }
    }

    fn wait(&self) -> bool {
        let ticket = self.arrivals.fetch_add(1, Release);
        let goal = (ticket / self.parties + 1) * self.parties;
        futex::wake_all(&self.arrivals);
        loop {
            let arrivals = self.arrivals.load(Acquire);
            if arrivals == goal {
                return ticket % self.parties == 0;
            }
            futex::wait(&self.arrivals, arrivals);
        }
    }
}
