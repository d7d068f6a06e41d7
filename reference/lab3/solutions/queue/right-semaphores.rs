//! Semaphores count room and items. close adds a permit to each, which every taker passes on.

use std::collections::VecDeque;
use synclab::sync::{Mutex, Permits};
use synclab::{BlockingQueue, Semaphore};

struct State<T> {
    items: VecDeque<T>,
    closed: bool,
}

pub struct BoundedQueue<T> {
    state: Mutex<State<T>>,
    room: Permits,
    filled: Permits,
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        let state = Mutex::new(State { items: VecDeque::new(), closed: false });
        Self { state, room: Permits::new(capacity), filled: Permits::new(0) }
    }

    fn push(&self, item: T) -> Result<(), T> {
        self.room.down();
        let mut state = self.state.lock().unwrap();
        if state.closed {
            self.room.up();
            return Err(item);
        }
        state.items.push_back(item);
        self.filled.up();
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        self.filled.down();
        let item = self.state.lock().unwrap().items.pop_front();
        if item.is_some() { &self.room } else { &self.filled }.up();
        item
    }

    fn close(&self) {
        self.state.lock().unwrap().closed = true;
        self.room.up();
        self.filled.up();
    }
}
