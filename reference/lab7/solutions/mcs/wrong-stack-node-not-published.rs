//! The K42 variant, in which a node on the stack joins the queue without a release.
//! Diagnosis: data-race

use std::ptr::null_mut;
use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicPtr};

#[derive(Default)]
struct Node {
    next: AtomicPtr<Node>,
    waiting: AtomicBool,
}

pub struct McsLock {
    tail: AtomicPtr<Node>,
    head: Node,
}

impl Lock for McsLock {
    fn new() -> Self {
        Self { tail: AtomicPtr::default(), head: Node::default() }
    }

    fn acquire(&self) {
        let head = std::ptr::from_ref(&self.head).cast_mut();
        loop {
            let before = self.tail.load(Relaxed);
            if before.is_null() {
                if self.tail.compare_exchange_weak(before, head, AcqRel, Relaxed).is_ok() {
                    return;
                }
                continue;
            }
            let node = Node { next: AtomicPtr::default(), waiting: AtomicBool::new(true) };
            let mine = std::ptr::from_ref(&node).cast_mut();
            if self.tail.compare_exchange_weak(before, mine, Acquire, Relaxed).is_err() {
                continue;
            }
            unsafe { (*before).next.store(mine, Release) };
            while node.waiting.load(Acquire) {
                spin_loop();
            }
            self.head.next.store(null_mut(), Relaxed);
            if self.tail.compare_exchange(mine, head, AcqRel, Relaxed).is_err() {
                while node.next.load(Acquire).is_null() {
                    spin_loop();
                }
                self.head.next.store(node.next.load(Acquire), Relaxed);
            }
            return;
        }
    }

    fn release(&self) {
        let head = std::ptr::from_ref(&self.head).cast_mut();
        if self.head.next.load(Acquire).is_null()
            && self.tail.compare_exchange(head, null_mut(), Release, Relaxed).is_ok()
        {
            return;
        }
        while self.head.next.load(Acquire).is_null() {
            spin_loop();
        }
        unsafe { (*self.head.next.load(Acquire)).waiting.store(false, Release) };
    }
}
