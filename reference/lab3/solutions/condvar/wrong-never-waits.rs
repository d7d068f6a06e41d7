//! Lets go of the lock and takes it again: every return is spurious.
//! Diagnosis: busy-waiting

use synclab::thread::yield_now;
use synclab::{CondVar, Lock};

pub struct MesaCondVar;

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self
    }

    fn wait(&self, lock: &dyn Lock) {
        lock.release();
        yield_now();
        lock.acquire();
    }

    fn signal(&self) {}

    fn broadcast(&self) {}
}
