//! Each waiter queues a semaphore of its own.

use std::collections::VecDeque;
use synclab::sync::{Arc, Mutex, Permits};
use synclab::{CondVar, Lock, Semaphore};

pub struct MesaCondVar {
    waiters: Mutex<VecDeque<Arc<Permits>>>,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { waiters: Mutex::new(VecDeque::new()) }
    }

    fn wait(&self, lock: &dyn Lock) {
        let mine = Arc::new(Permits::new(0));
        self.waiters.lock().unwrap().push_back(mine.clone());
        lock.release();
        mine.down();
        lock.acquire();
    }

    fn signal(&self) {
        if let Some(next) = self.waiters.lock().unwrap().pop_front() {
            next.up();
        }
    }

    fn broadcast(&self) {
        for next in self.waiters.lock().unwrap().drain(..) {
            next.up();
        }
    }
}
