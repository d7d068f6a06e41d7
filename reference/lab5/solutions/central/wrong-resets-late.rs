//! Lets the waiters go before it resets the count.
//! Diagnosis: early-return

use synclab::sync::atomic::Ordering::*;
use synclab::sync::atomic::{AtomicU32, AtomicUsize};
use synclab::{Barrier, futex};

pub struct CentralBarrier {
    parties: usize,
    arrived: AtomicUsize,
    round: AtomicU32,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties, arrived: AtomicUsize::new(0), round: AtomicU32::new(0) }
    }

    fn wait(&self) -> bool {
        let round = self.round.load(Relaxed);
        if self.arrived.fetch_add(1, AcqRel) + 1 < self.parties {
            while self.round.load(Acquire) == round {
                futex::wait(&self.round, round);
            }
            return false;
        }
        self.round.store(round.wrapping_add(1), Release);
        futex::wake_all(&self.round);
        self.arrived.store(0, Relaxed);
        true
    }
}
