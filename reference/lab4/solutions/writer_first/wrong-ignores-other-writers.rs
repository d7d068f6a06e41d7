//! A writer waits for the readers, but not for another writer.
//! Diagnosis: exclusion-broken

use synclab::RwLock;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct State {
    readers: usize,
    writers: usize,
}

pub struct WriterFirstLock {
    state: Mutex<State>,
    no_writers: Condvar,
    vacant: Condvar,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self {
            state: Mutex::new(State::default()),
            no_writers: Condvar::new(),
            vacant: Condvar::new(),
        }
    }

    fn acquire_read(&self) {
        let mut state = self.state.lock().unwrap();
        while state.writers > 0 {
            state = self.no_writers.wait(state).unwrap();
        }
        state.readers += 1;
    }

    fn release_read(&self) {
        let mut state = self.state.lock().unwrap();
        state.readers -= 1;
        if state.readers == 0 {
            self.vacant.notify_one();
        }
    }

    fn acquire_write(&self) {
        let mut state = self.state.lock().unwrap();
        state.writers += 1;
        while state.readers > 0 {
            state = self.vacant.wait(state).unwrap();
        }
    }

    fn release_write(&self) {
        let mut state = self.state.lock().unwrap();
        state.writers -= 1;
        if state.writers > 0 {
            self.vacant.notify_one();
        } else {
            self.no_writers.notify_all();
        }
    }
}
