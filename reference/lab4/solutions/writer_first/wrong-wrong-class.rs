//! Both roles wait on one condition, so the wake-up for a writer can go to a reader.
//! Diagnosis: lost-wakeup

use synclab::RwLock;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct State {
    readers: usize,
    writers: usize,
    writing: bool,
}

pub struct WriterFirstLock {
    state: Mutex<State>,
    changed: Condvar,
}

impl RwLock for WriterFirstLock {
    fn new() -> Self {
        Self { state: Mutex::new(State::default()), changed: Condvar::new() }
    }

    fn acquire_read(&self) {
        let mut state = self.state.lock().unwrap();
        while state.writers > 0 {
            state = self.changed.wait(state).unwrap();
        }
        state.readers += 1;
    }

    fn release_read(&self) {
        let mut state = self.state.lock().unwrap();
        state.readers -= 1;
        if state.readers == 0 {
            self.changed.notify_one();
        }
    }

    fn acquire_write(&self) {
        let mut state = self.state.lock().unwrap();
        state.writers += 1;
        while state.writing || state.readers > 0 {
            state = self.changed.wait(state).unwrap();
        }
        state.writing = true;
    }

    fn release_write(&self) {
        let mut state = self.state.lock().unwrap();
        state.writing = false;
        state.writers -= 1;
        if state.writers > 0 {
            self.changed.notify_one();
        } else {
            self.changed.notify_all();
        }
    }
}
