//! A thread that waits later can take the wake-up meant for an earlier waiter.
//! Diagnosis: stolen-signal

use synclab::sync::Permits;
use synclab::sync::atomic::{AtomicUsize, Ordering::*};
use synclab::{CondVar, Lock, Semaphore};

pub struct MesaCondVar {
    wakeups: Permits,
    waiting: AtomicUsize,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { wakeups: Permits::new(0), waiting: AtomicUsize::new(0) }
    }

    fn wait(&self, lock: &dyn Lock) {
        self.waiting.fetch_add(1, SeqCst);
        lock.release();
        self.wakeups.down();
        lock.acquire();
    }

    fn signal(&self) {
        if self.waiting.load(SeqCst) > 0 {
            self.waiting.fetch_sub(1, SeqCst);
            self.wakeups.up();
        }
    }

    fn broadcast(&self) {
        for _ in 0..self.waiting.swap(0, SeqCst) {
            self.wakeups.up();
        }
    }
}
