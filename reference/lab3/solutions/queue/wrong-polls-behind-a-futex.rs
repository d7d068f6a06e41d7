//! Polls under a sleeping lock of its own making.
//! Diagnosis: busy-waiting

use std::collections::VecDeque;
use synclab::cell::UnsafeCell;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::thread::yield_now;
use synclab::{BlockingQueue, futex};

struct State<T> {
    items: VecDeque<T>,
    closed: bool,
}

pub struct BoundedQueue<T> {
    capacity: usize,
    word: AtomicU32,
    state: UnsafeCell<State<T>>,
}

// SAFETY: `state` is touched only while `word` is held.
unsafe impl<T: Send> Sync for BoundedQueue<T> {}

impl<T> BoundedQueue<T> {
    fn acquire(&self) {
        while self.word.swap(1, Acquire) == 1 {
            futex::wait(&self.word, 1);
        }
    }

    fn release(&self) {
        self.word.store(0, Release);
        futex::wake_one(&self.word);
    }

    fn when<R>(
        &self,
        ready: impl Fn(&State<T>) -> bool,
        change: impl FnOnce(&mut State<T>) -> R,
    ) -> R {
        self.acquire();
        while !self.state.with(|state| unsafe { (*state).closed || ready(&*state) }) {
            self.release();
            yield_now();
            self.acquire();
        }
        let result = self.state.with_mut(|state| change(unsafe { &mut *state }));
        self.release();
        result
    }
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        let state = UnsafeCell::new(State { items: VecDeque::new(), closed: false });
        Self { capacity, word: AtomicU32::new(0), state }
    }

    fn push(&self, item: T) -> Result<(), T> {
        self.when(
            |state| state.items.len() < self.capacity,
            |state| {
                if state.closed {
                    return Err(item);
                }
                state.items.push_back(item);
                Ok(())
            },
        )
    }

    fn pop(&self) -> Option<T> {
        self.when(|state| !state.items.is_empty(), |state| state.items.pop_front())
    }

    fn close(&self) {
        self.when(|_| true, |state| state.closed = true);
    }
}
