//! Both sides wait on one condition, and a change wakes one thread, perhaps of the wrong side.
//! Diagnosis: lost-wakeup

use std::collections::VecDeque;
use synclab::BlockingQueue;
use synclab::sync::{Condvar, Mutex};

struct State<T> {
    items: VecDeque<T>,
    closed: bool,
}

pub struct BoundedQueue<T> {
    capacity: usize,
    state: Mutex<State<T>>,
    changed: Condvar,
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        let state = Mutex::new(State { items: VecDeque::new(), closed: false });
        Self { capacity, state, changed: Condvar::new() }
    }

    fn push(&self, item: T) -> Result<(), T> {
        let is_full = |state: &mut State<T>| state.items.len() == self.capacity && !state.closed;
        let mut state = self.changed.wait_while(self.state.lock().unwrap(), is_full).unwrap();
        if state.closed {
            return Err(item);
        }
        state.items.push_back(item);
        drop(state);
        self.changed.notify_one();
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        let is_empty = |state: &mut State<T>| state.items.is_empty() && !state.closed;
        let item = self
            .changed
            .wait_while(self.state.lock().unwrap(), is_empty)
            .unwrap()
            .items
            .pop_front();
        self.changed.notify_one();
        item
    }

    fn close(&self) {
        self.state.lock().unwrap().closed = true;
        self.changed.notify_all();
    }
}
