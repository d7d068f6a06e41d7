//! Arrivals combine in a tree, and everybody watches one sense, which only the leader writes.

use synclab::sync::atomic::{AtomicU32, AtomicUsize, Ordering::*};
use synclab::{NumberedBarrier, futex};

pub struct TreeBarrier {
    /// A heap whose leaves, `parties..2 * parties`, are the threads.
    arrivals: Vec<AtomicUsize>,
    sense: AtomicU32,
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        Self {
            arrivals: (0..parties).map(|_| AtomicUsize::new(0)).collect(),
            sense: AtomicU32::new(0),
        }
    }

    fn wait(&self, me: usize) -> bool {
        let sense = self.sense.load(Relaxed);
        let mut node = (self.arrivals.len() + me) / 2;
        while node > 0 && self.arrivals[node].fetch_xor(1, AcqRel) == 1 {
            node /= 2;
        }
        if node == 0 {
            self.sense.store(1 - sense, Release);
            futex::wake_all(&self.sense);
        }
        while self.sense.load(Acquire) == sense {
            futex::wait(&self.sense, sense);
        }
        node == 0
    }
}
