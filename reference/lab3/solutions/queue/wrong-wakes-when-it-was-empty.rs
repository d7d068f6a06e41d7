//! push wakes a consumer only on the step from no items to one.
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
    has_room: Condvar,
    has_item: Condvar,
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        Self {
            capacity,
            state: Mutex::new(State { items: VecDeque::new(), closed: false }),
            has_room: Condvar::new(),
            has_item: Condvar::new(),
        }
    }

    fn push(&self, item: T) -> Result<(), T> {
        let mut state = self.state.lock().unwrap();
        while state.items.len() == self.capacity && !state.closed {
            state = self.has_room.wait(state).unwrap();
        }
        if state.closed {
            return Err(item);
        }
        state.items.push_back(item);
        if state.items.len() == 1 {
            self.has_item.notify_one();
        }
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        let mut state = self.state.lock().unwrap();
        while state.items.is_empty() && !state.closed {
            state = self.has_item.wait(state).unwrap();
        }
        let item = state.items.pop_front()?;
        self.has_room.notify_one();
        Some(item)
    }

    fn close(&self) {
        self.state.lock().unwrap().closed = true;
        self.has_room.notify_all();
        self.has_item.notify_all();
    }
}
