//! Keeps taking the monitor's lock to look at the count, so a few waiters shut newcomers out.
//! Diagnosis: livelock

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::thread::yield_now;
use synclab::{CondVar, Lock};

pub struct MesaCondVar {
    notifications: AtomicU32,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { notifications: AtomicU32::new(0) }
    }

    fn wait(&self, lock: &dyn Lock) {
        let so_far = self.notifications.load(Relaxed);
        while self.notifications.load(Relaxed) == so_far {
            lock.release();
            yield_now();
            lock.acquire();
        }
    }

    fn signal(&self) {
        self.notifications.fetch_add(1, Relaxed);
    }

    fn broadcast(&self) {
        self.notifications.fetch_add(1, Relaxed);
    }
}
