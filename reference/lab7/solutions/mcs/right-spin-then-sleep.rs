//! Spins on its node for a long time, and then sleeps on it.

use std::ptr::null_mut;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicPtr, AtomicU32};
use synclab::{Lock, futex};

#[repr(align(64))]
struct Node {
    next: AtomicPtr<Node>,
    waiting: AtomicU32,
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
        let node = Node { next: AtomicPtr::new(null_mut()), waiting: AtomicU32::new(1) };
        let node = Box::into_raw(Box::new(node));
        let before = self.tail.swap(node, AcqRel);
        if !before.is_null() {
            unsafe { (*before).next.store(node, Release) };
            let (waiting, mut spins) = (unsafe { &(*node).waiting }, 0);
            while waiting.load(Acquire) == 1 {
                spins += 1;
                if spins < 700 {
                    spin_loop();
                } else {
                    futex::wait(waiting, 1);
                }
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
            let waiting = unsafe { &(*next).waiting };
            waiting.store(0, Release);
            futex::wake_one(waiting);
        }
    }
}
