//! broadcast takes one batch of 128 entries: with 129 waiters, one sleeps on.
//! Diagnosis: lost-wakeup

use std::collections::VecDeque;
use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Arc, Mutex};
use synclab::{CondVar, Lock, futex};

fn wake(w: &AtomicU32) {
    w.store(1, Release);
    futex::wake_one(w);
}

pub struct MesaCondVar {
    line: Mutex<VecDeque<Arc<AtomicU32>>>,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { line: Mutex::new(VecDeque::new()) }
    }

    fn wait(&self, lock: &dyn Lock) {
        let me = Arc::new(AtomicU32::new(0));
        self.line.lock().unwrap().push_back(me.clone());
        lock.release();
        while me.load(Acquire) == 0 {
            futex::wait(&me, 0);
        }
        lock.acquire();
    }

    fn signal(&self) {
        let first = self.line.lock().unwrap().pop_front();
        if let Some(w) = first {
            wake(&w);
        }
    }

    fn broadcast(&self) {
        let all: Vec<_> = {
            let mut l = self.line.lock().unwrap();
            let n = l.len().min(128);
            l.drain(..n).collect()
        };
        for w in all {
            wake(&w);
        }
    }
}
