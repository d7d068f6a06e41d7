//! After 2,000 reads without a write, readers join other readers without looking for writers: R1 is
//! inside such a lock, W waits, and R2 arrives and enters.
//! Diagnosis: overtaking

use std::sync::{Condvar, Mutex};
use synclab::RwLock;

#[derive(Default)]
struct State {
    readers: u32,
    writing: bool,
    pending: u32,
    streak: u64,
}

pub struct WriterFirstLock {
    s: Mutex<State>,
    c: Condvar,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self { s: Mutex::new(State::default()), c: Condvar::new() }
    }

    fn acquire_read(&self) {
        let mut s = self.s.lock().unwrap();
        while s.writing || (s.pending > 0 && !(s.streak >= 2000 && s.readers > 0)) {
            s = self.c.wait(s).unwrap();
        }
        s.readers += 1;
        s.streak += 1;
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
        s.pending += 1;
        while s.writing || s.readers > 0 {
            s = self.c.wait(s).unwrap();
        }
        s.pending -= 1;
        s.writing = true;
        s.streak = 0;
    }

    fn release_write(&self) {
        let mut s = self.s.lock().unwrap();
        s.writing = false;
        self.c.notify_all();
    }
}
