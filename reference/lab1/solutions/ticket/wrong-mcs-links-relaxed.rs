//! An MCS lock whose link does not publish the new node, so the hand-over races with its making.
//! Diagnosis: data-race

use std::ptr::null_mut;
use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicPtr};

#[derive(Default)]
struct Node {
    granted: AtomicBool,
    next: AtomicPtr<Node>,
}

pub struct TicketLock {
    tail: AtomicPtr<Node>,
    held: AtomicPtr<Node>,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { tail: AtomicPtr::default(), held: AtomicPtr::default() }
    }

    fn acquire(&self) {
        let mine = Box::into_raw(Box::<Node>::default());
        // SAFETY: a node lives until its owner has released the lock and seen its successor, if any.
        if let Some(before) = unsafe { self.tail.swap(mine, AcqRel).as_ref() } {
            before.next.store(mine, Relaxed);
            // SAFETY: as above.
            while !unsafe { &*mine }.granted.load(Acquire) {
                spin_loop();
            }
        }
        self.held.store(mine, Relaxed);
    }

    fn release(&self) {
        let held = self.held.load(Relaxed);
        // SAFETY: the node is this thread's, and is dropped after the last use by another.
        let mine = unsafe { &*held };
        if self.tail.compare_exchange(held, null_mut(), Release, Relaxed).is_err() {
            while mine.next.load(Relaxed).is_null() {
                spin_loop();
            }
            // SAFETY: the successor waits for this store.
            unsafe { &*mine.next.load(Acquire) }.granted.store(true, Release);
        }
        // SAFETY: nobody can reach the node any more.
        drop(unsafe { Box::from_raw(held) });
    }
}
