//! An MCS lock with one heap node per acquisition.

use std::ptr::null_mut;
use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::{AtomicBool, AtomicPtr, Ordering::*};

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
        let node = Box::into_raw(Box::new(Node {
            next: AtomicPtr::new(null_mut()),
            waiting: AtomicBool::new(true),
        }));
        let before = self.tail.swap(node, AcqRel);
        if !before.is_null() {
            unsafe {
                (*before).next.store(node, Release);
                while (*node).waiting.load(Acquire) {
                    spin_loop();
                }
            }
        }
        self.holder.store(node, Relaxed);
    }

    fn release(&self) {
        let node = self.holder.load(Relaxed);
        unsafe {
            if self.tail.compare_exchange(node, null_mut(), Release, Relaxed).is_err() {
                while (*node).next.load(Acquire).is_null() {
                    spin_loop();
                }
                (*(*node).next.load(Acquire)).waiting.store(false, Release);
            }
            drop(Box::from_raw(node));
        }
    }
}
