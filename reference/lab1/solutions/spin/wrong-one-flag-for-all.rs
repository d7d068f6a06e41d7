//! Keeps its flag in a static, so all locks are one.
//! Diagnosis: livelock

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};

static TAKEN: AtomicBool = AtomicBool::new(false);

pub struct SpinLock;

impl Lock for SpinLock {
    fn new() -> Self {
        Self
    }

    fn acquire(&self) {
        while TAKEN.swap(true, Acquire) {
            spin_loop();
        }
    }

    fn release(&self) {
        TAKEN.store(false, Release);
    }
}
