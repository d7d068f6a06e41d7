//! All conditions share a static HashMap of waiters. A waiter parks once, and strikes itself off.

use std::collections::HashMap;
use synclab::sync::Mutex;
use synclab::sync::atomic::AtomicUsize;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::thread::{Thread, ThreadId, current, park};
use synclab::{CondVar, Lock};

static NAMES: AtomicUsize = AtomicUsize::new(0);

synclab::lazy_static! {
    static ref WAITERS: Mutex<HashMap<ThreadId, (usize, Thread)>> = Mutex::default();
}

pub struct MesaCondVar {
    name: usize,
}

impl MesaCondVar {
    fn wake(&self, most: usize) {
        let mut waiters = WAITERS.lock().unwrap();
        for (_, (_, thread)) in waiters.extract_if(|_, (name, _)| *name == self.name).take(most) {
            thread.unpark();
        }
    }
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { name: NAMES.fetch_add(1, Relaxed) }
    }

    fn wait(&self, lock: &dyn Lock) {
        WAITERS.lock().unwrap().insert(current().id(), (self.name, current()));
        lock.release();
        park();
        WAITERS.lock().unwrap().remove(&current().id());
        lock.acquire();
    }

    fn signal(&self) {
        self.wake(1);
    }

    fn broadcast(&self) {
        self.wake(usize::MAX);
    }
}
