//! All conditions share a static futex, so a signal may wake a waiter of another.
//! Diagnosis: lost-wakeup

use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::{CondVar, Lock, futex};

static COUNT: AtomicU32 = AtomicU32::new(0);

pub struct MesaCondVar;

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self
    }

    fn wait(&self, lock: &dyn Lock) {
        let so_far = COUNT.load(Relaxed);
        lock.release();
        futex::wait(&COUNT, so_far);
        lock.acquire();
    }

    fn signal(&self) {
        COUNT.fetch_add(1, Relaxed);
        futex::wake_one(&COUNT);
    }

    fn broadcast(&self) {
        COUNT.fetch_add(1, Relaxed);
        futex::wake_all(&COUNT);
    }
}
