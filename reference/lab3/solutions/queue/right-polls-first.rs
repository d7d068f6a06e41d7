//! Polls under the mutex a hundred times before it waits on a condition.

use std::collections::VecDeque;
use synclab::BlockingQueue;
use synclab::sync::{Condvar, Mutex};
use synclab::thread::yield_now;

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
        let mut polls = 0;
        while state.items.len() == self.capacity && !state.closed {
            if polls < 100 {
                polls += 1;
                drop(state);
                yield_now();
                state = self.state.lock().unwrap();
            } else {
                state = self.has_room.wait(state).unwrap();
            }
        }
        if state.closed {
            return Err(item);
        }
        state.items.push_back(item);
        self.has_item.notify_one();
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        let mut state = self.state.lock().unwrap();
        let mut polls = 0;
        while state.items.is_empty() && !state.closed {
            if polls < 100 {
                polls += 1;
                drop(state);
                yield_now();
                state = self.state.lock().unwrap();
            } else {
                state = self.has_item.wait(state).unwrap();
            }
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
