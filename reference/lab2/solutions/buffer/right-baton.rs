//! Passes the baton: three binary semaphores, of which at most one is ever up.

use std::collections::VecDeque;
use synclab::cell::UnsafeCell;
use synclab::sync::Permits;
use synclab::{Buffer, Semaphore};

const PRODUCERS: usize = 0;
const CONSUMERS: usize = 1;

struct State<T> {
    items: VecDeque<T>,
    waiting: [usize; 2],
}

pub struct BoundedBuffer<T> {
    capacity: usize,
    entry: Permits,
    beds: [Permits; 2],
    state: UnsafeCell<State<T>>,
}

// SAFETY: only the holder of the baton touches `state`.
unsafe impl<T: Send> Sync for BoundedBuffer<T> {}

impl<T> BoundedBuffer<T> {
    fn state<R>(&self, body: impl FnOnce(&mut State<T>) -> R) -> R {
        // SAFETY: the caller has the baton.
        self.state.with_mut(|state| body(unsafe { &mut *state }))
    }

    fn may_go(&self, side: usize, state: &State<T>) -> bool {
        if side == PRODUCERS { state.items.len() < self.capacity } else { !state.items.is_empty() }
    }

    fn serve<R>(&self, side: usize, body: impl FnOnce(&mut VecDeque<T>) -> R) -> R {
        self.entry.down();
        if !self.state(|state| self.may_go(side, state)) {
            self.state(|state| state.waiting[side] += 1);
            self.entry.up();
            self.beds[side].down();
            self.state(|state| state.waiting[side] -= 1);
        }
        let result = self.state(|state| body(&mut state.items));
        let next = self.state(|state| {
            (0..2).find(|&side| state.waiting[side] > 0 && self.may_go(side, state))
        });
        next.map_or(&self.entry, |side| &self.beds[side]).up();
        result
    }
}

impl<T: Send> Buffer<T> for BoundedBuffer<T> {
    fn new(capacity: usize) -> Self {
        let state = UnsafeCell::new(State { items: VecDeque::new(), waiting: [0; 2] });
        Self { capacity, entry: Permits::new(1), beds: [Permits::new(0), Permits::new(0)], state }
    }

    fn put(&self, item: T) {
        self.serve(PRODUCERS, |items| items.push_back(item));
    }

    fn take(&self) -> T {
        self.serve(CONSUMERS, |items| items.pop_front().unwrap())
    }
}
