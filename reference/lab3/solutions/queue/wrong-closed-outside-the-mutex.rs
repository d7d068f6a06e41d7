//! close sets an atomic without the mutex, so its wake-up can come just before a sleep.
//! Diagnosis: lost-wakeup

use std::collections::VecDeque;
use synclab::BlockingQueue;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::SeqCst;
use synclab::sync::{Condvar, Mutex};

struct State<T> {
    items: VecDeque<T>,
}

pub struct BoundedQueue<T> {
    capacity: usize,
    state: Mutex<State<T>>,
    closed: AtomicBool,
    has_room: Condvar,
    has_item: Condvar,
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        Self {
            capacity,
            state: Mutex::new(State { items: VecDeque::new() }),
            closed: AtomicBool::new(false),
            has_room: Condvar::new(),
            has_item: Condvar::new(),
        }
    }

    fn push(&self, item: T) -> Result<(), T> {
        let mut state = self.state.lock().unwrap();
        while state.items.len() == self.capacity && !self.closed.load(SeqCst) {
            state = self.has_room.wait(state).unwrap();
        }
        if self.closed.load(SeqCst) {
            return Err(item);
        }
        state.items.push_back(item);
        self.has_item.notify_one();
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        let mut state = self.state.lock().unwrap();
        while state.items.is_empty() && !self.closed.load(SeqCst) {
            state = self.has_item.wait(state).unwrap();
        }
        let item = state.items.pop_front()?;
        self.has_room.notify_one();
        Some(item)
    }

    fn close(&self) {
        self.closed.store(true, SeqCst);
        self.has_room.notify_all();
        self.has_item.notify_all();
    }
}
