//! Waiters read the tail as well as their own nodes.
//! Diagnosis: needless-traffic

use std::ptr::null_mut;
use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicPtr};

#[repr(align(64))]
struct Node {
    next: AtomicPtr<Node>,
    waiting: AtomicBool,
}

pub struct McsLock {
    tail: AtomicPtr<Node>,
    holder: AtomicPtr<Node>,
}

impl Lock for McsLock {
    fn new() -> Self {
        Self { tail: AtomicPtr::new(null_mut()), holder: AtomicPtr::new(null_mut()) }
    }

    fn acquire(&self) {
        let node = Node { next: AtomicPtr::new(null_mut()), waiting: AtomicBool::new(true) };
        let node = Box::into_raw(Box::new(node));
        let before = self.tail.swap(node, AcqRel);
        if !before.is_null() {
            unsafe { (*before).next.store(node, Release) };
            while unsafe { (*node).waiting.load(Acquire) } {
                assert!(!self.tail.load(Relaxed).is_null());
                spin_loop();
            }
        }
        self.holder.store(node, Relaxed);
    }

    fn release(&self) {
        let node = self.holder.load(Relaxed);
        if self.tail.compare_exchange(node, null_mut(), Release, Relaxed).is_err() {
            let next = loop {
                let next = unsafe { (*node).next.load(Acquire) };
                if !next.is_null() {
                    break next;
                }
                spin_loop();
            };
            unsafe { (*next).waiting.store(false, Release) };
        }
        drop(unsafe { Box::from_raw(node) });
    }
}
