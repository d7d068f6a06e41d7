//! A plain flag, which waiters and the holder alike reach through an inner test-and-set lock.

use synclab::Lock;
use synclab::cell::UnsafeCell;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};

pub struct SpinLock {
    guard: AtomicBool,
    held: UnsafeCell<bool>,
}

// SAFETY: `held` is touched only while `guard` is set.
unsafe impl Sync for SpinLock {}

impl SpinLock {
    fn replace(&self, new: bool) -> bool {
        while self.guard.swap(true, Acquire) {}
        // SAFETY: this thread has set `guard`.
        let old = self.held.with_mut(|held| unsafe { held.replace(new) });
        self.guard.store(false, Release);
        old
    }
}

impl Lock for SpinLock {
    fn new() -> Self {
        Self { guard: AtomicBool::new(false), held: UnsafeCell::new(false) }
    }

    fn acquire(&self) {
        while self.replace(true) {
            spin_loop();
        }
    }

    fn release(&self) {
        self.replace(false);
    }
}
