//! Two signals put the word back as it was, and a waiter that is slow to sleep misses both.
//! Diagnosis: lost-wakeup

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::{CondVar, Lock, futex};

pub struct MesaCondVar {
    notifications: AtomicU32,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { notifications: AtomicU32::new(0) }
    }

    fn wait(&self, lock: &dyn Lock) {
        let so_far = self.notifications.load(Relaxed);
        lock.release();
        futex::wait(&self.notifications, so_far);
        lock.acquire();
    }

    fn signal(&self) {
        self.notifications.fetch_xor(1, Relaxed);
        futex::wake_one(&self.notifications);
    }

    fn broadcast(&self) {
        self.notifications.fetch_xor(1, Relaxed);
        futex::wake_all(&self.notifications);
    }
}
