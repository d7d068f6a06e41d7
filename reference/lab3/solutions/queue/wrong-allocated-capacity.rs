//! The bound is the capacity of the allocation, which is unlimited for zero-sized items: a queue of
//! one () accepts a second push at once.
//! Diagnosis: wrong-result

use std::collections::VecDeque;
use std::sync::{Condvar, Mutex};
use synclab::BlockingQueue;

struct State<T> {
    q: VecDeque<T>,
    closed: bool,
}

pub struct BoundedQueue<T> {
    s: Mutex<State<T>>,
    room: Condvar,
    items: Condvar,
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        Self {
            s: Mutex::new(State { q: VecDeque::with_capacity(capacity), closed: false }),
            room: Condvar::new(),
            items: Condvar::new(),
        }
    }

    fn push(&self, item: T) -> Result<(), T> {
        let mut s = self.s.lock().unwrap();
        while !s.closed && s.q.len() >= s.q.capacity() {
            s = self.room.wait(s).unwrap();
        }
        if s.closed {
            return Err(item);
        }
        s.q.push_back(item);
        self.items.notify_one();
        Ok(())
    }

    fn pop(&self) -> Option<T> {
        let mut s = self.s.lock().unwrap();
        while !s.closed && s.q.is_empty() {
            s = self.items.wait(s).unwrap();
        }
        let item = s.q.pop_front()?;
        self.room.notify_one();
        Some(item)
    }

    fn close(&self) {
        let mut s = self.s.lock().unwrap();
        s.closed = true;
        self.room.notify_all();
        self.items.notify_all();
    }
}
