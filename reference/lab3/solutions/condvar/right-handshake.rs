//! One semaphore for all waiters. The signaller waits until its wake-up has been taken.

use synclab::sync::Permits;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::{CondVar, Lock, Semaphore};

pub struct MesaCondVar {
    waiting: AtomicUsize,
    wakeups: Permits,
    taken: Permits,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { waiting: AtomicUsize::new(0), wakeups: Permits::new(0), taken: Permits::new(0) }
    }

    fn wait(&self, lock: &dyn Lock) {
        self.waiting.fetch_add(1, Relaxed);
        lock.release();
        self.wakeups.down();
        self.taken.up();
        lock.acquire();
    }

    fn signal(&self) {
        if self.waiting.fetch_update(Relaxed, Relaxed, |waiting| waiting.checked_sub(1)).is_ok() {
            self.wakeups.up();
            self.taken.down();
        }
    }

    fn broadcast(&self) {
        let waiting = self.waiting.swap(0, Relaxed);
        for _ in 0..waiting {
            self.wakeups.up();
        }
        for _ in 0..waiting {
            self.taken.down();
        }
    }
}
