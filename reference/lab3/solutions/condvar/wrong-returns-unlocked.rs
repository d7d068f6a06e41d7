//! Returns without the lock if the signal came before it could sleep.
//! Diagnosis: lock-misuse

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
        if self.notifications.load(Relaxed) != so_far {
            return;
        }
        futex::wait(&self.notifications, so_far);
        lock.acquire();
    }

    fn signal(&self) {
        self.notifications.fetch_add(1, Relaxed);
        futex::wake_one(&self.notifications);
    }

    fn broadcast(&self) {
        self.notifications.fetch_add(1, Relaxed);
        futex::wake_all(&self.notifications);
    }
}
