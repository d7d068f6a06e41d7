//! The drop takes the garbage to be empty, but a pop may add to it while the last popper is leaving.
//! Diagnosis: memory-leak

use lab11_traits::Stack;
use std::marker::PhantomData;
use std::ptr::null_mut;
use std::sync::atomic::Ordering::{Relaxed, SeqCst};
use std::sync::atomic::{AtomicPtr, AtomicUsize};

struct Node<T> {
    item: Option<T>,
    /// Atomic, since a slow popper may still read it once it links the garbage.
    next: AtomicPtr<Node<T>>,
}

pub struct LockFreeStack<T> {
    top: AtomicPtr<Node<T>>,
    garbage: AtomicPtr<Node<T>>,
    poppers: AtomicUsize,
    owns: PhantomData<T>,
}

// SAFETY: items are only ever moved between threads.
unsafe impl<T: Send> Sync for LockFreeStack<T> {}

/// # Safety
///
/// `chain` is a list of live nodes, which only the caller may link or free.
unsafe fn prepend<T>(list: &AtomicPtr<Node<T>>, chain: *mut Node<T>) {
    // SAFETY: the nodes stay alive until the exchange gives them away.
    unsafe {
        let mut last = chain;
        while let next = (*last).next.load(Relaxed)
            && !next.is_null()
        {
            last = next;
        }
        _ = list.fetch_update(SeqCst, SeqCst, |head| {
            (*last).next.store(head, Relaxed);
            Some(chain)
        });
    }
}

/// # Safety
///
/// Nobody else can reach any node of `chain`.
unsafe fn free<T>(mut chain: *mut Node<T>) {
    while !chain.is_null() {
        // SAFETY: the caller's promise.
        let mut node = unsafe { Box::from_raw(chain) };
        chain = *node.next.get_mut();
    }
}

impl<T> LockFreeStack<T> {
    fn leave(&self) {
        while self.poppers.fetch_update(SeqCst, SeqCst, |n| (n > 1).then(|| n - 1)).is_err() {
            let garbage = self.garbage.swap(null_mut(), SeqCst);
            if self.poppers.compare_exchange(1, 0, SeqCst, SeqCst).is_ok() {
                // SAFETY: every pop that began before these were unlinked has ended.
                return unsafe { free(garbage) };
            }
            if !garbage.is_null() {
                // SAFETY: the swap made the chain ours.
                unsafe { prepend(&self.garbage, garbage) };
            }
        }
    }
}

impl<T: Send> Stack<T> for LockFreeStack<T> {
    fn new(_: usize) -> Self {
        let (top, garbage) = Default::default();
        Self { top, garbage, poppers: AtomicUsize::new(0), owns: PhantomData }
    }

    unsafe fn push(&self, _: usize, item: T) {
        let node = Box::new(Node { item: Some(item), next: AtomicPtr::default() });
        // SAFETY: the node is new.
        unsafe { prepend(&self.top, Box::into_raw(node)) };
    }

    unsafe fn pop(&self, _: usize) -> Option<T> {
        self.poppers.fetch_add(1, SeqCst);
        let popped = self.top.fetch_update(SeqCst, SeqCst, |top| {
            // SAFETY: no node that we can have seen is freed while we are counted.
            (!top.is_null()).then(|| unsafe { (*top).next.load(Relaxed) })
        });
        // SAFETY: we unlinked the node, so its item and its link are ours to change.
        let item = popped.ok().and_then(|node| unsafe {
            let item = (*node).item.take();
            (*node).next.store(null_mut(), Relaxed);
            prepend(&self.garbage, node);
            item
        });
        self.leave();
        item
    }
}

impl<T> Drop for LockFreeStack<T> {
    fn drop(&mut self) {
        // SAFETY: no call is in progress, and each node is in one of the two lists.
        unsafe {
            free(*self.top.get_mut());
        }
    }
}
