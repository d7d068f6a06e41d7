//! Calls the kernel in every release.
//! Diagnosis: needless-system-call

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::{Lock, futex};

pub struct SleepLock {
    state: AtomicU32,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { state: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        while self.state.swap(1, Acquire) != 0 {
            futex::wait(&self.state, 1);
        }
    }

    fn release(&self) {
        self.state.store(0, Release);
        futex::wake_one(&self.state);
    }
}
