//! Waiters that have spun 4,000 times sign in at one shared counter: with one slow party of 16, the
//! other fifteen all write it in that round.
//! Diagnosis: hot-spot

use std::hint::spin_loop;
use std::sync::atomic::{Ordering::*, *};
use std::thread;
use synclab::NumberedBarrier;

pub struct TreeBarrier {
    stalled: AtomicUsize,
    parties: usize,
    rounds: Vec<AtomicU16>,
    flags: Vec<[AtomicU16; 8]>,
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        Self {
            stalled: AtomicUsize::new(0),
            parties: parties,
            rounds: (0..parties).map(|_| AtomicU16::new(0)).collect(),
            flags: (0..parties).map(|_| [const { AtomicU16::new(0) }; 8]).collect(),
        }
    }

    fn wait(&self, me: usize) -> bool {
        let old = self.rounds[me].fetch_add(1, Relaxed);
        let new = old.wrapping_add(1);
        for stage in (0..8).take_while(|s| 1 << s < self.parties) {
            self.flags[(me + (1 << stage)) % self.parties][stage].store(new, Release);
            let flag = &self.flags[me][stage];
            let mut polls = 0u64;
            while flag.load(Acquire) == old {
                polls += 1;
                if polls == 4_000 {
                    self.stalled.fetch_add(1, Relaxed);
                }
                if polls > 4_000 {
                    thread::yield_now();
                } else {
                    spin_loop();
                }
            }
            if polls >= 4_000 {
                self.stalled.fetch_sub(1, Relaxed);
            }
        }
        me == 0
    }
}
