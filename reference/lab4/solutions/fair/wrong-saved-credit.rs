//! A barging credit is saved for every 500 orderly writes: after 5,000 of them W waits, and A
//! releases and retakes the lock ten times ahead of it.
//! Diagnosis: starvation

use std::sync::{Condvar, Mutex};
use synclab::RwLock;

#[derive(Default)]
struct State {
    readers: u32,
    writing: bool,
    next: u64,
    turn: u64,
    credit: u64,
}

pub struct FairLock {
    s: Mutex<State>,
    c: Condvar,
}

impl RwLock for FairLock {
    fn new() -> Self {
        Self { s: Mutex::new(State::default()), c: Condvar::new() }
    }

    fn acquire_read(&self) {
        let mut s = self.s.lock().unwrap();
        let t = s.next;
        s.next += 1;
        while s.turn != t || s.writing {
            s = self.c.wait(s).unwrap();
        }
        s.turn += 1;
        s.readers += 1;
        self.c.notify_all();
    }

    fn release_read(&self) {
        let mut s = self.s.lock().unwrap();
        s.readers -= 1;
        if s.readers == 0 {
            self.c.notify_all();
        }
    }

    fn acquire_write(&self) {
        let mut s = self.s.lock().unwrap();
        if !s.writing && s.readers == 0 && s.next != s.turn && s.credit >= 500 {
            s.credit -= 500;
            s.writing = true;
            return;
        }
        let t = s.next;
        s.next += 1;
        while s.turn != t || s.writing || s.readers > 0 {
            s = self.c.wait(s).unwrap();
        }
        s.turn += 1;
        s.credit += 1;
        s.writing = true;
    }

    fn release_write(&self) {
        let mut s = self.s.lock().unwrap();
        s.writing = false;
        self.c.notify_all();
    }
}
