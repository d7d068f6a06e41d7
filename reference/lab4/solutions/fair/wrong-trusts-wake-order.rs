//! Hands the lock to whichever writer notify_one picks, as if that were the oldest.
//! Diagnosis: starvation

use synclab::RwLock;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct State {
    readers: usize,
    readers_waiting: usize,
    writers: usize,
    phase: u64,
    handed: bool,
}

impl FairLock {
    fn hand_to_writer(&self, s: &mut State) {
        if s.readers == 0 && s.writers > 0 {
            s.handed = true;
            self.may_write.notify_one();
        }
    }
}

pub struct FairLock {
    state: Mutex<State>,
    may_read: Condvar,
    may_write: Condvar,
}

impl RwLock for FairLock {
    fn new() -> Self {
        Self {
            state: Mutex::new(State::default()),
            may_read: Condvar::new(),
            may_write: Condvar::new(),
        }
    }

    fn acquire_read(&self) {
        let mut s = self.state.lock().unwrap();
        if s.writers == 0 {
            s.readers += 1;
            return;
        }
        let phase = s.phase;
        s.readers_waiting += 1;
        drop(self.may_read.wait_while(s, |s| s.phase == phase));
    }

    fn release_read(&self) {
        let mut s = self.state.lock().unwrap();
        s.readers -= 1;
        self.hand_to_writer(&mut s);
    }

    fn acquire_write(&self) {
        let mut s = self.state.lock().unwrap();
        s.writers += 1;
        if s.writers > 1 || s.readers > 0 {
            s = self.may_write.wait(s).unwrap();
            self.may_write.wait_while(s, |s| !s.handed).unwrap().handed = false;
        }
    }

    fn release_write(&self) {
        let mut s = self.state.lock().unwrap();
        s.writers -= 1;
        s.phase += 1;
        s.readers = std::mem::take(&mut s.readers_waiting);
        self.may_read.notify_all();
        self.hand_to_writer(&mut s);
    }
}
