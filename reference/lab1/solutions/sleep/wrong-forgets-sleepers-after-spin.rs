//! A woken thread retakes the lock as uncontended, so a second sleeper is never woken. Needs three threads, two of which outlast the spin.
//! Diagnosis: lost-wakeup

use synclab::hint::spin_loop;
use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{Lock, futex};

pub struct SleepLock {
    /// 0 free, 1 held, 2 held and someone may be asleep.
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
        for _ in 0..100 {
            if self.state.load(Relaxed) == 0
                && self.state.compare_exchange(0, 1, Acquire, Relaxed).is_ok()
            {
                return;
            }
            spin_loop();
        }
        while self.state.swap(2, Acquire) != 0 {
            futex::wait(&self.state, 2);
            if self.state.compare_exchange(0, 1, Acquire, Relaxed).is_ok() {
                return;
            }
        }
    }

    fn release(&self) {
        if self.state.swap(0, Release) == 2 {
            futex::wake_one(&self.state);
        }
    }
}
