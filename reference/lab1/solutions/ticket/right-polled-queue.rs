//! Waiters stand in a queue behind an inner spin lock, and keep taking that to look at its head.

use std::collections::VecDeque;
use synclab::Lock;
use synclab::cell::UnsafeCell;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::thread::{ThreadId, current, yield_now};

pub struct TicketLock {
    busy: AtomicBool,
    line: UnsafeCell<VecDeque<ThreadId>>,
}

// SAFETY: `line` is touched only while `busy` is held.
unsafe impl Sync for TicketLock {}

impl TicketLock {
    fn with_line<R>(&self, body: impl FnOnce(&mut VecDeque<ThreadId>) -> R) -> R {
        while self.busy.swap(true, Acquire) {
            spin_loop();
        }
        // SAFETY: this thread holds `busy`.
        let result = self.line.with_mut(|line| body(unsafe { &mut *line }));
        self.busy.store(false, Release);
        result
    }
}

impl Lock for TicketLock {
    fn new() -> Self {
        Self { busy: AtomicBool::new(false), line: UnsafeCell::default() }
    }

    fn acquire(&self) {
        let me = current().id();
        self.with_line(|line| line.push_back(me));
        let mut pauses = 1;
        while self.with_line(|line| line[0]) != me {
            for _ in 0..pauses {
                yield_now();
            }
            pauses = (2 * pauses).min(256);
        }
    }

    fn release(&self) {
        self.with_line(VecDeque::pop_front);
    }
}
