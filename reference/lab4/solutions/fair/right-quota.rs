//! Phase-fair, but five latecomers may still join the readers while a writer waits.

use synclab::RwLock;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct State {
    /// Readers that are inside, or have been let in.
    readers: usize,
    readers_waiting: usize,
    latecomers: usize,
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
        if s.readers > 0 && s.latecomers < 5 && s.writers_arrived == phase + 1 {
            s.latecomers += 1;
            s.readers += 1;
            return;
        }
        s.readers_waiting += 1;
        drop(self.changed.wait_while(s, |s| s.writers_left == phase));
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
        drop(self.changed.wait_while(s, |s| s.writers_left != ticket || s.readers > 0));
    }

    fn release_write(&self) {
        let mut s = self.state.lock().unwrap();
        s.writers_left += 1;
        if s.writers_left == s.writers_arrived {
            s.latecomers = 0;
        }
        s.readers = std::mem::take(&mut s.readers_waiting);
        self.changed.notify_all();
    }
}
