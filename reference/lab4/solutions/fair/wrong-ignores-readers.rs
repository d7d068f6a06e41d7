//! A writer waits only for the writers ahead of it.
//! Diagnosis: exclusion-broken

use synclab::RwLock;
use synclab::sync::{Condvar, Mutex};

#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Tally {
    readers: u64,
    writers: u64,
}

#[derive(Default)]
struct State {
    arrived: Tally,
    left: Tally,
}

pub struct FairLock {
    state: Mutex<State>,
    departure: Condvar,
}

impl RwLock for FairLock {
    fn new() -> Self {
        Self { state: Mutex::new(State::default()), departure: Condvar::new() }
    }

    fn acquire_read(&self) {
        let mut state = self.state.lock().unwrap();
        let ahead = state.arrived;
        state.arrived.readers += 1;
        while state.left.writers != ahead.writers {
            state = self.departure.wait(state).unwrap();
        }
    }

    fn release_read(&self) {
        self.state.lock().unwrap().left.readers += 1;
        self.departure.notify_all();
    }

    fn acquire_write(&self) {
        let mut state = self.state.lock().unwrap();
        let ahead = state.arrived;
        state.arrived.writers += 1;
        while state.left.writers != ahead.writers {
            state = self.departure.wait(state).unwrap();
        }
    }

    fn release_write(&self) {
        self.state.lock().unwrap().left.writers += 1;
        self.departure.notify_all();
    }
}
