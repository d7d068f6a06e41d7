//! A ticket lock, with a stack of saved states for each processor in a static table.

use synclab::Lock;
use synclab::kernel::{self, IrqCell, MAX_PROCESSORS};
use synclab::sync::atomic::{
    AtomicU32,
    Ordering::{Acquire, Relaxed, Release},
};

static SAVED: [IrqCell<Vec<bool>>; MAX_PROCESSORS] =
    [const { IrqCell::new(Vec::new()) }; MAX_PROCESSORS];

#[derive(Default)]
pub struct IrqSpinLock {
    next: AtomicU32,
    serving: AtomicU32,
}

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self::default()
    }

    fn acquire(&self) {
        let were_enabled = kernel::disable_interrupts();
        SAVED[kernel::processor()]
            .with(&kernel::interrupts_off(), |saved| saved.push(were_enabled));
        let ticket = self.next.fetch_add(1, Relaxed);
        while self.serving.load(Acquire) != ticket {}
    }

    fn release(&self) {
        self.serving.fetch_add(1, Release);
        if SAVED[kernel::processor()].with(&kernel::interrupts_off(), Vec::pop) == Some(true) {
            kernel::enable_interrupts();
        }
    }
}
