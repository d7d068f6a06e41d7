//! Lets interrupts in, with a growing back-off, while it waits and holds nothing.

use std::cell::Cell;
use synclab::hint::spin_loop;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Release};
use synclab::{Lock, kernel};

synclab::thread_local! {
    static DEPTH: Cell<u32> = Cell::new(0);
    static WERE_ENABLED: Cell<bool> = Cell::new(false);
}

pub struct IrqSpinLock {
    held: AtomicBool,
}

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self { held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        let (were_enabled, mut pauses) = (kernel::disable_interrupts(), 1);
        while self.held.swap(true, Acquire) {
            if were_enabled {
                kernel::enable_interrupts();
            }
            (0..pauses).for_each(|_| spin_loop());
            pauses = 64.min(2 * pauses);
            kernel::disable_interrupts();
        }
        if DEPTH.replace(DEPTH.get() + 1) == 0 {
            WERE_ENABLED.set(were_enabled);
        }
    }

    fn release(&self) {
        self.held.store(false, Release);
        if DEPTH.replace(DEPTH.get() - 1) == 1 && WERE_ENABLED.get() {
            kernel::enable_interrupts();
        }
    }
}
