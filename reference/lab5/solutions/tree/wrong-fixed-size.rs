//! Has room for 32 threads.
//! Diagnosis: panic

use synclab::NumberedBarrier;
use synclab::sync::atomic::{AtomicU64, Ordering::*};

pub struct TreeBarrier {
    /// For each step and thread, how many signals have come.
    signals: Vec<Vec<AtomicU64>>,
    rounds: Vec<AtomicU64>,
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        let row = || (0..parties.min(32)).map(|_| AtomicU64::new(0)).collect();
        Self {
            signals: (0..parties.next_power_of_two().ilog2()).map(|_| row()).collect(),
            rounds: row(),
        }
    }

    fn wait(&self, me: usize) -> bool {
        let round = self.rounds[me].fetch_add(1, Relaxed) + 1;
        for (step, signals) in self.signals.iter().enumerate() {
            signals[(me + (1 << step)) % signals.len()].store(round, Release);
            while signals[me].load(Acquire) < round {}
        }
        me == 0
    }
}
