//! Sense reversal with the sense in a thread-local. Waiters spin 200 times before they sleep.

use std::cell::Cell;
use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{Barrier, futex};

synclab::thread_local! {
    static SENSE: Cell<u32> = Cell::new(0);
}

pub struct CentralBarrier {
    parties: u32,
    missing: AtomicU32,
    sense: AtomicU32,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self {
            parties: parties as u32,
            missing: AtomicU32::new(parties as u32),
            sense: AtomicU32::new(0),
        }
    }

    fn wait(&self) -> bool {
        let old = SENSE.with(|sense| sense.replace(1 - sense.get()));
        if self.missing.fetch_sub(1, AcqRel) == 1 {
            self.missing.store(self.parties, Relaxed);
            self.sense.store(1 - old, Release);
            futex::wake_all(&self.sense);
            return true;
        }
        let mut spins = 0;
        while self.sense.load(Acquire) == old {
            if spins < 200 {
                spins += 1;
                synclab::hint::spin_loop();
            } else {
                futex::wait(&self.sense, old);
            }
        }
        false
    }
}
