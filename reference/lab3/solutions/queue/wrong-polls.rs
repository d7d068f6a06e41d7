//! Waits by unlocking, yielding and locking again.
//! Diagnosis: busy-waiting

use std::collections::VecDeque;
use synclab::BlockingQueue;
use synclab::sync::Mutex;
use synclab::thread::yield_now;

struct State<T> {
    items: VecDeque<T>,
    closed: bool,
}

pub struct BoundedQueue<T> {
    capacity: usize,
    state: Mutex<State<T>>,
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        Self { capacity, state: Mutex::new(State { items: VecDeque::new(), closed: false }) }
    }

    fn push(&self, item: T) -> Result<(), T> {
        let mut state = self.state.lock().unwrap();
        while state.items.len() == self.capacity && !state.closed {
            drop(state);
            yield_now();
            state = self.state.lock().unwrap();
        }
        if state.closed {
            return Err(item);
        }
        state.items.push_back(item);
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        let mut state = self.state.lock().unwrap();
        while state.items.is_empty() && !state.closed {
            drop(state);
            yield_now();
            state = self.state.lock().unwrap();
        }
        let item = state.items.pop_front()?;
        Some(item)
    }

    fn close(&self) {
        self.state.lock().unwrap().closed = true;
    }
}
