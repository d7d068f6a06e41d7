//! The door stays shut until the last thread has left, and that one leads.

use synclab::Barrier;
use synclab::sync::{Condvar, Mutex};

#[derive(Default)]
struct State {
    inside: usize,
    draining: bool,
}

pub struct CentralBarrier {
    parties: usize,
    state: Mutex<State>,
    changed: Condvar,
}

impl Barrier for CentralBarrier {
    fn new(parties: usize) -> Self {
        Self { parties, state: Mutex::new(State::default()), changed: Condvar::new() }
    }

    fn wait(&self) -> bool {
        let mut s = self.changed.wait_while(self.state.lock().unwrap(), |s| s.draining).unwrap();
        s.inside += 1;
        println!("{} inside", s.inside);
        if s.inside == self.parties {
            s.draining = true;
            self.changed.notify_all();
        }
        let mut s = self.changed.wait_while(s, |s| !s.draining).unwrap();
        s.inside -= 1;
        if s.inside == 0 {
            s.draining = false;
            self.changed.notify_all();
        }
        s.inside == 0
    }
}
