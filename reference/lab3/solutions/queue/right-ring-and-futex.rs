//! A ring of slots. A call that cannot go on sleeps on a count of changes.

use synclab::sync::Mutex;
use synclab::sync::atomic::AtomicU32;
use synclab::sync::atomic::Ordering::Relaxed;
use synclab::{BlockingQueue, futex};

struct Ring<T> {
    slots: Vec<Option<T>>,
    head: usize,
    tail: usize,
    closed: bool,
}

pub struct BoundedQueue<T> {
    ring: Mutex<Ring<T>>,
    changes: AtomicU32,
}

impl<T> BoundedQueue<T> {
    /// Waits until the ring is `ready` or closed, and then changes it.
    fn when<R>(&self, ready: fn(&Ring<T>) -> bool, change: impl FnOnce(&mut Ring<T>) -> R) -> R {
        loop {
            let mut ring = self.ring.lock().unwrap();
            if ring.closed || ready(&ring) {
                self.changes.fetch_add(1, Relaxed);
                futex::wake_all(&self.changes);
                return change(&mut ring);
            }
            let seen = self.changes.load(Relaxed);
            drop(ring);
            futex::wait(&self.changes, seen);
        }
    }
}

impl<T: Send> BlockingQueue<T> for BoundedQueue<T> {
    fn new(capacity: usize) -> Self {
        let slots = (0..capacity).map(|_| None).collect();
        Self {
            ring: Mutex::new(Ring { slots, head: 0, tail: 0, closed: false }),
            changes: AtomicU32::new(0),
        }
    }

    fn push(&self, item: T) -> Result<(), T> {
        self.when(
            |ring| ring.slots[ring.tail].is_none(),
            |ring| {
                if ring.closed {
                    return Err(item);
                }
                ring.slots[ring.tail] = Some(item);
                ring.tail = (ring.tail + 1) % ring.slots.len();
                Ok(())
            },
        )
    }

    fn pop(&self) -> Option<T> {
        self.when(
            |ring| ring.slots[ring.head].is_some(),
            |ring| {
                let item = ring.slots[ring.head].take()?;
                ring.head = (ring.head + 1) % ring.slots.len();
                Some(item)
            },
        )
    }

    fn close(&self) {
        self.when(|_| true, |ring| ring.closed = true);
    }
}
