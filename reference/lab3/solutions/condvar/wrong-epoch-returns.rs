//! The epoch counts modulo 10,000. A releases the lock in wait and is preempted. B signals exactly
//! 10,000 times. A finds the epoch unchanged and sleeps for ever.
//! Diagnosis: lost-wakeup

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::SeqCst;
use synclab::{CondVar, Lock, futex};

pub struct MesaCondVar {
    epoch: AtomicU32,
}

impl MesaCondVar {
    fn advance(&self) {
        self.epoch.store((self.epoch.load(SeqCst) + 1) % 10_000, SeqCst);
    }
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { epoch: AtomicU32::new(0) }
    }

    fn wait(&self, lock: &dyn Lock) {
        let seen = self.epoch.load(SeqCst);
        lock.release();
        futex::wait(&self.epoch, seen);
        lock.acquire();
    }

    fn signal(&self) {
        self.advance();
        futex::wake_one(&self.epoch);
    }

    fn broadcast(&self) {
        self.advance();
        futex::wake_all(&self.epoch);
    }
}
