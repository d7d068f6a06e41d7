//! The CLH lock: a waiter takes over its predecessor's node, and spins on that.

use synclab::Lock;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicPtr};

pub struct McsLock {
    tail: AtomicPtr<AtomicBool>,
    holder: AtomicPtr<AtomicBool>,
}

impl Lock for McsLock {
    fn new() -> Self {
        Self { tail: AtomicPtr::new(Box::into_raw(Box::default())), holder: AtomicPtr::default() }
    }

    fn acquire(&self) {
        let node = Box::into_raw(Box::new(AtomicBool::new(true)));
        let before = self.tail.swap(node, AcqRel);
        while unsafe { (*before).load(Acquire) } {}
        drop(unsafe { Box::from_raw(before) });
        self.holder.store(node, Relaxed);
    }

    fn release(&self) {
        unsafe { (*self.holder.load(Relaxed)).store(false, Release) };
    }
}
