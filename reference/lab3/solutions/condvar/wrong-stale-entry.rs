//! A waiter that wakes spuriously stays in the queue, where it uses up a later signal.
//! Diagnosis: lost-wakeup

use std::collections::VecDeque;
use synclab::sync::Mutex;
use synclab::thread::{Thread, current, park};
use synclab::{CondVar, Lock};

pub struct MesaCondVar {
    waiters: Mutex<VecDeque<Thread>>,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { waiters: Mutex::default() }
    }

    fn wait(&self, lock: &dyn Lock) {
        self.waiters.lock().unwrap().push_back(current());
        lock.release();
        park();
        lock.acquire();
    }

    fn signal(&self) {
        if let Some(thread) = self.waiters.lock().unwrap().pop_front() {
            thread.unpark();
        }
    }

    fn broadcast(&self) {
        for thread in self.waiters.lock().unwrap().drain(..) {
            thread.unpark();
        }
    }
}
