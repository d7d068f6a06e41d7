//! An atomic count lets an uncontended release leave interrupts alone.

use std::collections::VecDeque;
use synclab::Lock;
use synclab::kernel::{self, IrqCell, Task};
use synclab::sync::atomic::{
    AtomicUsize,
    Ordering::{Acquire, Release},
};

pub struct QueueLock {
    /// The holder and the waiters.
    users: AtomicUsize,
    queue: IrqCell<VecDeque<Task>>,
}

impl Lock for QueueLock {
    fn new() -> Self {
        Self { users: AtomicUsize::new(0), queue: IrqCell::default() }
    }

    fn acquire(&self) {
        let off = kernel::interrupts_off();
        if self.users.fetch_add(1, Acquire) > 0 {
            self.queue.with(&off, |queue| queue.push_back(kernel::current()));
            kernel::block();
        }
    }

    fn release(&self) {
        if self.users.fetch_sub(1, Release) > 1 {
            self.queue.with(&kernel::interrupts_off(), VecDeque::pop_front).unwrap().wake();
        }
    }
}
