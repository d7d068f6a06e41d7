//! Announces the item, or the room, while it still holds the lock.

use std::collections::VecDeque;
use synclab::cell::UnsafeCell;
use synclab::sync::Permits;
use synclab::{Buffer, Semaphore};

pub struct BoundedBuffer<T> {
    room: Permits,
    filled: Permits,
    lock: Permits,
    items: UnsafeCell<VecDeque<T>>,
}

// SAFETY: only the holder of `lock` touches `items`, and an item is with one thread at a time.
unsafe impl<T: Send> Sync for BoundedBuffer<T> {}

impl<T> BoundedBuffer<T> {
    fn with_items<R>(&self, body: impl FnOnce(&mut VecDeque<T>) -> R) -> R {
        self.lock.down();
        // SAFETY: this thread has the lock's only permit.
        let result = self.items.with_mut(|items| body(unsafe { &mut *items }));
        self.lock.up();
        result
    }
}

impl<T: Send> Buffer<T> for BoundedBuffer<T> {
    fn new(capacity: usize) -> Self {
        Self {
            room: Permits::new(capacity),
            filled: Permits::new(0),
            lock: Permits::new(1),
            items: UnsafeCell::new(VecDeque::new()),
        }
    }

    fn put(&self, item: T) {
        self.room.down();
        self.with_items(|items| {
            self.filled.up();
            items.push_back(item);
        });
    }

    fn take(&self) -> T {
        self.filled.down();
        self.with_items(|items| {
            self.room.up();
            items.pop_front().unwrap()
        })
    }
}
