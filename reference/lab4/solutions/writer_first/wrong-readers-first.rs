//! New readers pass a waiting writer.
//! Diagnosis: overtaking

use synclab::RwLock;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct State {
    readers: usize,
    writing: bool,
    writers_waiting: usize,
}
pub struct WriterFirstLock {
    state: Mutex<State>,
    may_read: Condvar,
    may_write: Condvar,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self {
            state: Mutex::new(State::default()),
            may_read: Condvar::new(),
            may_write: Condvar::new(),
        }
    }

    fn acquire_read(&self) {
        let mut s = self.state.lock().unwrap();
        while s.writing {
            s = self.may_read.wait(s).unwrap();
        }
        s.readers += 1;
    }

    fn release_read(&self) {
        let mut s = self.state.lock().unwrap();
        s.readers -= 1;
        if s.readers == 0 {
            self.may_write.notify_one();
        }
    }

    fn acquire_write(&self) {
        let mut s = self.state.lock().unwrap();
        s.writers_waiting += 1;
        while s.writing || s.readers > 0 {
            s = self.may_write.wait(s).unwrap();
        }
        s.writers_waiting -= 1;
        s.writing = true;
    }

    fn release_write(&self) {
        let mut s = self.state.lock().unwrap();
        s.writing = false;
        if s.writers_waiting > 0 {
            self.may_write.notify_one();
        } else {
            self.may_read.notify_all();
        }
    }
}
