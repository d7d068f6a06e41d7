//! Clears its hazard once it has read `next`, so the node can be freed and its address can come
//! back before the exchange.
//! Diagnosis: use-after-free

use lab11_traits::Stack;
use std::cell::UnsafeCell;
use std::mem::ManuallyDrop;
use std::ptr::null_mut;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Relaxed, Release, SeqCst};

struct Node<T> {
    /// Whoever unlinks the node takes this out.
    item: ManuallyDrop<T>,
    next: *mut Node<T>,
}

/// What belongs to one thread.
struct Seat<T> {
    hazard: AtomicPtr<Node<T>>,
    /// The nodes that it has unlinked and not yet freed.
    retired: UnsafeCell<Vec<*mut Node<T>>>,
}

/// A stack on which no thread can hold up another.
pub struct LockFreeStack<T> {
    top: AtomicPtr<Node<T>>,
    seats: Box<[Seat<T>]>,
}

// SAFETY: it owns its nodes and their items.
unsafe impl<T: Send> Send for LockFreeStack<T> {}
// SAFETY: an item is only ever moved, and a list of retired nodes has one user at a time.
unsafe impl<T: Send> Sync for LockFreeStack<T> {}

impl<T> LockFreeStack<T> {
    /// Takes the top node off the stack.
    fn unlink(&self, hazard: &AtomicPtr<Node<T>>) -> Option<*mut Node<T>> {
        loop {
            let seen = self.top.load(Relaxed);
            hazard.store(seen, SeqCst);
            let node = self.top.load(SeqCst);
            if node.is_null() {
                return None;
            }
            if node != seen {
                continue;
            }
            // SAFETY: it was on the stack while the hazard pointed to it.
            let next = unsafe { (*node).next };
            hazard.store(null_mut(), SeqCst);
            if self.top.compare_exchange(node, next, SeqCst, Relaxed).is_ok() {
                return Some(node);
            }
        }
    }

    /// Frees those of the `retired` nodes to which no hazard points.
    fn reclaim(&self, retired: &mut Vec<*mut Node<T>>) {
        let hazards: Vec<_> = self.seats.iter().map(|seat| seat.hazard.load(SeqCst)).collect();
        for node in retired.extract_if(.., |node| !hazards.contains(node)) {
            // SAFETY: it came from a box, and no thread has it or can find it.
            drop(unsafe { Box::from_raw(node) });
        }
    }
}

impl<T: Send> Stack<T> for LockFreeStack<T> {
    fn new(threads: usize) -> Self {
        let seat = |_| Seat { hazard: AtomicPtr::default(), retired: UnsafeCell::default() };
        Self { top: AtomicPtr::default(), seats: (0..threads).map(seat).collect() }
    }

    unsafe fn push(&self, _me: usize, item: T) {
        let mut next = self.top.load(Relaxed);
        let node = Box::into_raw(Box::new(Node { item: ManuallyDrop::new(item), next }));
        while let Err(newer) = self.top.compare_exchange(next, node, Release, Relaxed) {
            next = newer;
            // SAFETY: no other thread has the node yet.
            unsafe { (*node).next = next };
        }
    }

    unsafe fn pop(&self, me: usize) -> Option<T> {
        let seat = &self.seats[me];
        let node = self.unlink(&seat.hazard);
        seat.hazard.store(null_mut(), Release);
        let node = node?;
        // SAFETY: only this thread has unlinked the node, so only it takes the item, or frees it.
        let item = unsafe { ManuallyDrop::into_inner((&raw const (*node).item).read()) };
        // SAFETY: the caller is the only one with this number.
        let retired = unsafe { &mut *seat.retired.get() };
        retired.push(node);
        // With more nodes than hazards, a scan frees at least one, and as a rule all.
        if retired.len() > self.seats.len() {
            self.reclaim(retired);
        }
        Some(item)
    }
}

impl<T> Drop for LockFreeStack<T> {
    fn drop(&mut self) {
        let mut next = *self.top.get_mut();
        while !next.is_null() {
            // SAFETY: it came from a box, and no call is in progress.
            let node = unsafe { Box::from_raw(next) };
            next = node.next;
            drop(ManuallyDrop::into_inner(node.item));
        }
        for node in self.seats.iter_mut().flat_map(|seat| seat.retired.get_mut()) {
            // SAFETY: the same, and its item has been taken.
            drop(unsafe { Box::from_raw(*node) });
        }
    }
}
