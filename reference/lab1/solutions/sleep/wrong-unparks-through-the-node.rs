//! Uses the handle in the waiter's node after the waiter may have returned.
//! Diagnosis: use-after-free

use std::ptr::null_mut;
use synclab::Lock;
use synclab::sync::atomic::Ordering::{AcqRel, Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicPtr};
use synclab::thread::{Thread, current, park};

struct Waiter {
    thread: Thread,
    below: AtomicPtr<Waiter>,
    granted: AtomicBool,
}

const HELD: *mut Waiter = std::ptr::dangling_mut();

pub struct SleepLock {
    /// Null if free, `HELD` if nobody waits, or else the latest waiter.
    top: AtomicPtr<Waiter>,
}

impl Lock for SleepLock {
    fn new() -> Self {
        Self { top: AtomicPtr::default() }
    }

    fn acquire(&self) {
        let me = Waiter {
            thread: current(),
            below: AtomicPtr::default(),
            granted: AtomicBool::new(false),
        };
        let before = self.top.update(AcqRel, Relaxed, |top| {
            me.below.store(top, Relaxed);
            if top.is_null() { HELD } else { (&raw const me).cast_mut() }
        });
        while !before.is_null() && !me.granted.load(Acquire) {
            park();
        }
    }

    fn release(&self) {
        // SAFETY: a waiter's node lives until it is granted the lock, which only the holder does.
        let below = |top: *mut Waiter| unsafe { &*top }.below.load(Relaxed);
        let top = self
            .top
            .update(Release, Acquire, |top| if top == HELD { null_mut() } else { below(top) });
        if top != HELD {
            // SAFETY: as above.
            let (thread, granted) = unsafe { (&(*top).thread, &(*top).granted) };
            granted.store(true, Release);
            thread.unpark();
        }
    }
}
