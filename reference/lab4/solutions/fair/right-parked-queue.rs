//! Whoever leaves admits the head of a queue of parked threads.

use std::collections::VecDeque;
use synclab::RwLock;
use synclab::sync::atomic::{AtomicBool, Ordering::*};
use synclab::sync::{Arc, Mutex};
use synclab::thread::{self, Thread};

struct Waiter {
    writes: bool,
    thread: Thread,
    admitted: Arc<AtomicBool>,
}

#[derive(Default)]
struct State {
    inside: usize,
    writing: bool,
    line: VecDeque<Waiter>,
}

impl State {
    fn admit(&mut self) {
        while let Some(next) = self.line.front()
            && (self.inside == 0 || !self.writing && !next.writes)
        {
            self.inside += 1;
            self.writing = next.writes;
            next.admitted.store(true, Release);
            next.thread.unpark();
            self.line.pop_front();
        }
    }
}

impl FairLock {
    fn acquire(&self, writes: bool) {
        let admitted = Arc::new(AtomicBool::new(false));
        let mut state = self.state.lock().unwrap();
        state.line.push_back(Waiter {
            writes,
            thread: thread::current(),
            admitted: admitted.clone(),
        });
        state.admit();
        drop(state);
        while !admitted.load(Acquire) {
            thread::park();
        }
    }

    fn release(&self) {
        let mut state = self.state.lock().unwrap();
        state.inside -= 1;
        state.admit();
    }
}

pub struct FairLock {
    state: Mutex<State>,
}

impl RwLock for FairLock {
    fn new() -> Self {
        Self { state: Mutex::new(State::default()) }
    }

    fn acquire_read(&self) {
        self.acquire(false);
    }

    fn release_read(&self) {
        self.release();
    }

    fn acquire_write(&self) {
        self.acquire(true);
    }

    fn release_write(&self) {
        self.release();
    }
}
