//! Waiting readers count themselves in when they wake, so writers can lap them.
//! Diagnosis: lost-wakeup

use synclab::RwLock;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct State {
    /// Readers that are inside, or have been let in.
    readers: usize,
    writing: bool,
    writers_arrived: u64,
    writers_left: u64,
}

pub struct FairLock {
    state: Mutex<State>,
    changed: Condvar,
}

impl RwLock for FairLock {
    fn new() -> Self {
        Self { state: Mutex::new(State::default()), changed: Condvar::new() }
    }

    fn acquire_read(&self) {
        let mut s = self.state.lock().unwrap();
        let phase = s.writers_left;
        if s.writers_arrived == phase {
            s.readers += 1;
            return;
        }
        self.changed
            .wait_while(s, |s| s.writers_left != phase + 1 || s.writing)
            .unwrap()
            .readers += 1;
    }

    fn release_read(&self) {
        let mut s = self.state.lock().unwrap();
        s.readers -= 1;
        if s.readers == 0 {
            self.changed.notify_all();
        }
    }

    fn acquire_write(&self) {
        let mut s = self.state.lock().unwrap();
        let ticket = s.writers_arrived;
        s.writers_arrived += 1;
        self.changed
            .wait_while(s, |s| s.writers_left != ticket || s.readers > 0)
            .unwrap()
            .writing = true;
    }

    fn release_write(&self) {
        let mut s = self.state.lock().unwrap();
        s.writers_left += 1;
        s.writing = false;
        self.changed.notify_all();
    }
}
