//! Goes in after one sleep, without looking.
//! Diagnosis: exclusion-broken

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::{Lock, futex};

pub struct SleepLock {
    state: AtomicU32,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { state: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        if self.state.compare_exchange(0, 1, Acquire, Relaxed).is_ok() {
            return;
        }
        if self.state.swap(2, Acquire) != 0 {
            futex::wait(&self.state, 2);
        }
    }

    fn release(&self) {
        if self.state.swap(0, Release) == 2 {
            futex::wake_one(&self.state);
        }
    }
}
