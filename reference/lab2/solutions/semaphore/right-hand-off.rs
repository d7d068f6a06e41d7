//! up gives its permit straight to the longest waiter, who is parked.

use std::collections::VecDeque;
use synclab::Semaphore;
use synclab::sync::atomic::{AtomicBool, Ordering::*};
use synclab::sync::{Arc, Mutex};
use synclab::thread::{self, Thread};

struct State {
    permits: usize,
    line: VecDeque<(Thread, Arc<AtomicBool>)>,
}

pub struct CountingSemaphore {
    state: Mutex<State>,
}

impl Semaphore for CountingSemaphore {
    fn new(permits: usize) -> Self {
        Self { state: Mutex::new(State { permits, line: VecDeque::new() }) }
    }

    fn down(&self) {
        let mut state = self.state.lock().unwrap();
        if state.permits > 0 {
            state.permits -= 1;
            return;
        }
        let served = Arc::new(AtomicBool::new(false));
        state.line.push_back((thread::current(), served.clone()));
        drop(state);
        while !served.load(Acquire) {
            thread::park();
        }
    }

    fn try_down(&self) -> bool {
        let mut state = self.state.lock().unwrap();
        state.permits.checked_sub(1).map(|left| state.permits = left).is_some()
    }

    fn up(&self) {
        let mut state = self.state.lock().unwrap();
        match state.line.pop_front() {
            Some((waiter, served)) => {
                served.store(true, Release);
                waiter.unpark();
            }
            None => state.permits += 1,
        }
    }
}
