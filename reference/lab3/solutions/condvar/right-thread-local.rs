//! Each thread has one semaphore for all its waits, and signal wakes everybody.

use synclab::cell::UnsafeCell;
use synclab::sync::{Arc, Permits};
use synclab::{CondVar, Lock, Semaphore};

thread_local! {
    static BELL: Arc<Permits> = Arc::new(Permits::new(0));
}

pub struct MesaCondVar {
    waiters: UnsafeCell<Vec<Arc<Permits>>>,
}

// SAFETY: the fields are touched only under the monitor's lock.
unsafe impl Sync for MesaCondVar {}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { waiters: UnsafeCell::default() }
    }

    fn wait(&self, lock: &dyn Lock) {
        // SAFETY: the caller holds the lock.
        self.waiters.with_mut(|waiters| unsafe { &mut *waiters }.push(BELL.with(Arc::clone)));
        lock.release();
        BELL.with(|bell| bell.down());
        lock.acquire();
    }

    fn signal(&self) {
        self.broadcast();
    }

    fn broadcast(&self) {
        // SAFETY: the caller holds the lock.
        let waiters = self.waiters.with_mut(|waiters| std::mem::take(unsafe { &mut *waiters }));
        for bell in waiters {
            bell.up();
        }
    }
}
