//! A futex on a signal counter; may wake spuriously, which the trait allows.

use synclab::sync::atomic::{AtomicU32, Ordering::*};
use synclab::{CondVar, Lock, futex};

pub struct MesaCondVar {
    epoch: AtomicU32,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { epoch: AtomicU32::new(0) }
    }

    fn wait(&self, lock: &dyn Lock) {
        let seen = self.epoch.load(Relaxed);
        lock.release();
        futex::wait(&self.epoch, seen);
        lock.acquire();
    }

    fn signal(&self) {
        self.epoch.fetch_add(1, Relaxed);
        futex::wake_one(&self.epoch);
    }

    fn broadcast(&self) {
        self.epoch.fetch_add(1, Relaxed);
        futex::wake_all(&self.epoch);
    }
}
