//! One atomic holds both the fact and the number of waiters.

use synclab::sync::Permits;
use synclab::sync::atomic::{AtomicU64, Ordering::*};
use synclab::{Completion, Semaphore};

const HAPPENED: u64 = 1 << 63;

pub struct OneShot {
    state: AtomicU64,
    bed: Permits,
}

impl Completion for OneShot {
    fn new() -> Self {
        Self { state: AtomicU64::new(0), bed: Permits::new(0) }
    }

    fn complete(&self) {
        for _ in 0..self.state.swap(HAPPENED, Release) {
            self.bed.up();
        }
    }

    fn wait(&self) {
        if self.state.fetch_add(1, Acquire) < HAPPENED {
            self.bed.down();
        }
    }

    fn is_complete(&self) -> bool {
        self.state.load(Acquire) >= HAPPENED
    }
}
