//! The nodes form a tree, but one mutex guards every arrival.
//! Diagnosis: hot-spot

use synclab::sync::Mutex;
use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{NumberedBarrier, futex};

pub struct TreeBarrier {
    /// A heap whose leaves, `parties..2 * parties`, are the threads.
    arrivals: Mutex<Vec<bool>>,
    sense: AtomicU32,
}

impl NumberedBarrier for TreeBarrier {
    fn new(parties: usize) -> Self {
        Self { arrivals: Mutex::new(vec![false; parties]), sense: AtomicU32::new(0) }
    }

    fn wait(&self, me: usize) -> bool {
        let sense = self.sense.load(Relaxed);
        let mut arrivals = self.arrivals.lock().unwrap();
        let mut node = (arrivals.len() + me) / 2;
        while node > 0 && std::mem::take(&mut arrivals[node]) {
            node /= 2;
        }
        arrivals[node] = true;
        drop(arrivals);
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
