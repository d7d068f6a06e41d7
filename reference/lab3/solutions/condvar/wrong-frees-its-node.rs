//! signal uses a node on the stack of a waiter that it has already let go.
//! Diagnosis: use-after-free

use std::collections::VecDeque;
use synclab::sync::Mutex;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::thread::{Thread, current, park};
use synclab::{CondVar, Lock};

struct Waiter {
    thread: Thread,
    woken: AtomicBool,
}

pub struct MesaCondVar {
    waiters: Mutex<VecDeque<usize>>,
}

impl CondVar for MesaCondVar {
    fn new() -> Self {
        Self { waiters: Mutex::default() }
    }

    fn wait(&self, lock: &dyn Lock) {
        {
            let me = Waiter { thread: current(), woken: AtomicBool::new(false) };
            self.waiters.lock().unwrap().push_back(&raw const me as usize);
            lock.release();
            while !me.woken.load(Acquire) {
                park();
            }
        }
        lock.acquire();
    }

    fn signal(&self) {
        if let Some(address) = self.waiters.lock().unwrap().pop_front() {
            let waiter = unsafe { &*(address as *const Waiter) };
            waiter.woken.store(true, Release);
            waiter.thread.unpark();
        }
    }

    fn broadcast(&self) {
        while !self.waiters.lock().unwrap().is_empty() {
            self.signal();
        }
    }
}
