//! Keeps the count in a static, which all barriers share.
//! Diagnosis: early-return

use synclab::sync::atomic::Ordering::*;
use synclab::sync::atomic::{AtomicU32, AtomicUsize};
use synclab::{Barrier, futex};

static ARRIVED: AtomicUsize = AtomicUsize::new(0);

pub struct CentralBarrier {
    parties: usize,
    round: AtomicU32,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties, round: AtomicU32::new(0) }
    }

    fn wait(&self) -> bool {
        let round = self.round.load(Relaxed);
        if ARRIVED.fetch_add(1, AcqRel) + 1 < self.parties {
            while self.round.load(Acquire) == round {
                futex::wait(&self.round, round);
            }
            return false;
        }
        ARRIVED.store(0, Relaxed);
        self.round.store(round.wrapping_add(1), Release);
        futex::wake_all(&self.round);
        true
    }
}
