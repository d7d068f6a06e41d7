//! The sleepers of all locks share a static futex, so a release may wake a waiter of another lock.
//! Diagnosis: lost-wakeup

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::{Lock, futex};

static BELL: AtomicU32 = AtomicU32::new(0);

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
        loop {
            let rings = BELL.load(Acquire);
            if self.state.swap(2, AcqRel) == 0 {
                return;
            }
            futex::wait(&BELL, rings);
        }
    }

    fn release(&self) {
        if self.state.swap(0, AcqRel) == 2 {
            BELL.fetch_add(1, Release);
            futex::wake_one(&BELL);
        }
    }
}
