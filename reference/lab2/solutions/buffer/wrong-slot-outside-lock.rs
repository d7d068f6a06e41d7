//! Uses its slot after unlocking, so a faster producer announces a slot that is still empty.
//! Diagnosis: panic

use synclab::cell::UnsafeCell;
use synclab::sync::Permits;
use synclab::{Buffer, Semaphore};

/// One end of the ring.
struct End {
    lock: Permits,
    ready: Permits,
    next: UnsafeCell<usize>,
}

pub struct BoundedBuffer<T> {
    slots: Vec<UnsafeCell<Option<T>>>,
    tail: End,
    head: End,
}

// SAFETY: each end has a lock, and a slot passes between the ends with a permit of `ready`.
unsafe impl<T: Send> Sync for BoundedBuffer<T> {}

impl<T> BoundedBuffer<T> {
    fn exchange(&self, mine: &End, other: &End, item: Option<T>) -> Option<T> {
        mine.lock.down();
        mine.ready.down();
        // SAFETY: this thread holds the end's lock.
        let index =
            mine.next.with_mut(|next| unsafe { next.replace((*next + 1) % self.slots.len()) });
        mine.lock.up();
        // SAFETY: the other end has finished with this slot.
        let before = self.slots[index].with_mut(|slot| unsafe { slot.replace(item) });
        other.ready.up();
        before
    }
}

impl<T: Send> Buffer<T> for BoundedBuffer<T> {
    fn new(capacity: usize) -> Self {
        let end = |ready| End {
            lock: Permits::new(1),
            ready: Permits::new(ready),
            next: UnsafeCell::new(0),
        };
        Self {
            slots: (0..capacity).map(|_| UnsafeCell::new(None)).collect(),
            tail: end(capacity),
            head: end(0),
        }
    }

    fn put(&self, item: T) {
        self.exchange(&self.tail, &self.head, Some(item));
    }

    fn take(&self) -> T {
        self.exchange(&self.head, &self.tail, None).unwrap()
    }
}
