//! 16-bit tickets are compared with less-than: at the wrap, W waits with ticket 65,535 and is slow
//! to wake, while A draws 0, 1, 2 and so on and enters nine times ahead of it.
//! Diagnosis: starvation

use std::sync::{Condvar, Mutex};
use synclab::RwLock;

#[derive(Default)]
struct State {
    readers: u32,
    writing: bool,
    next: u16,
    turn: u16,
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
        s.next = t.wrapping_add(1);
        while s.turn < t || s.writing {
            s = self.c.wait(s).unwrap();
        }
        s.turn = s.turn.max(t.saturating_add(1));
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
        let t = s.next;
        s.next = t.wrapping_add(1);
        while s.turn < t || s.writing || s.readers > 0 {
            s = self.c.wait(s).unwrap();
        }
        s.turn = s.turn.max(t.saturating_add(1));
        s.writing = true;
    }

    fn release_write(&self) {
        let mut s = self.s.lock().unwrap();
        s.writing = false;
        self.c.notify_all();
    }
}
