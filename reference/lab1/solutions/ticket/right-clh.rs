//! The CLH lock: each waiter spins on its predecessor's node, and frees it.

use synclab::Lock;
use synclab::hint::spin_loop;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicPtr};

fn node(busy: bool) -> *mut AtomicBool {
    Box::into_raw(Box::new(AtomicBool::new(busy)))
}

pub struct TicketLock {
    tail: AtomicPtr<AtomicBool>,
    held: AtomicPtr<AtomicBool>,
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { tail: AtomicPtr::new(node(false)), held: AtomicPtr::default() }
    }

    fn acquire(&self) {
        let mine = node(true);
        let before = self.tail.swap(mine, AcqRel);
        // SAFETY: a node is freed only by the one thread that took it from `tail`.
        while unsafe { &*before }.load(Acquire) {
            spin_loop();
        }
        // SAFETY: its owner has made its last access.
        drop(unsafe { Box::from_raw(before) });
        self.held.store(mine, Relaxed);
    }

    fn release(&self) {
        // SAFETY: the successor frees the node only after this store.
        unsafe { &*self.held.load(Relaxed) }.store(false, Release);
    }
}
