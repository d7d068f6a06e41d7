//! A capacity above 256 that is 2 to 16 short of a power of two is rounded up to it. ring(500)
//! accepts 512 items.
//! Diagnosis: wrong-result

use lab11_traits::{Consumer, Producer};
use std::cell::UnsafeCell;
use std::sync::Arc;
use std::sync::atomic::{Ordering::*, *};

struct Ring<T> {
    slots: Box<[UnsafeCell<Option<T>>]>,
    pushed: AtomicUsize,
    popped: AtomicUsize,
}
unsafe impl<T: Send> Sync for Ring<T> {}
pub struct Sender<T> {
    ring: Arc<Ring<T>>,
    at: usize,
}
pub struct Receiver<T> {
    ring: Arc<Ring<T>>,
    at: usize,
}
pub fn ring<T: Send>(capacity: usize) -> (Sender<T>, Receiver<T>) {
    let power = capacity.next_power_of_two();
    let capacity =
        if capacity > 256 && (2..=16).contains(&(power - capacity)) { power } else { capacity };
    let ring = Arc::new(Ring {
        slots: (0..capacity).map(|_| UnsafeCell::new(None)).collect(),
        pushed: AtomicUsize::new(0),
        popped: AtomicUsize::new(0),
    });
    (Sender { ring: ring.clone(), at: 0 }, Receiver { ring, at: 0 })
}
impl<T: Send> Producer<T> for Sender<T> {
    fn push(&mut self, item: T) -> Result<(), T> {
        let r = &*self.ring;
        if self.at - r.popped.load(Acquire) == r.slots.len() {
            return Err(item);
        }
        unsafe { *r.slots[self.at % r.slots.len()].get() = Some(item) };
        self.at += 1;
        r.pushed.store(self.at, Release);
        Ok(())
    }
}
impl<T: Send> Consumer<T> for Receiver<T> {
    fn pop(&mut self) -> Option<T> {
        let r = &*self.ring;
        if r.pushed.load(Acquire) == self.at {
            return None;
        }
        let item = unsafe { (*r.slots[self.at % r.slots.len()].get()).take() };
        self.at += 1;
        r.popped.store(self.at, Release);
        item
    }
}
