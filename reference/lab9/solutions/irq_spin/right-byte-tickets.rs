//! A ticket lock on wrapping bytes, tested for equality; at most one ticket is out for each
//! processor. The nesting is packed into one byte for each processor.

use std::hint::spin_loop;
use std::sync::atomic::{Ordering::*, *};
use synclab::{Lock, kernel};

/// For each processor, twice the number of locks held, plus 1 if interrupts were on at first.
struct Nests([AtomicU8; kernel::MAX_PROCESSORS]);

impl Nests {
    fn mine(&self) -> &AtomicU8 {
        &self.0[kernel::processor()]
    }

    fn get(&self) -> (u8, bool) {
        let word = self.mine().load(SeqCst);
        (word >> 1, word & 1 == 1)
    }

    fn set(&self, (depth, first): (u8, bool)) {
        self.mine().store(depth << 1 | u8::from(first), SeqCst);
    }
}

static NEST: Nests = Nests([const { AtomicU8::new(0) }; kernel::MAX_PROCESSORS]);

pub struct IrqSpinLock {
    next: AtomicU8,
    serving: AtomicU8,
}

impl Lock for IrqSpinLock {
    fn new() -> Self {
        Self { next: AtomicU8::new(0), serving: AtomicU8::new(0) }
    }

    fn acquire(&self) {
        let were_on = kernel::disable_interrupts();
        let mine = self.next.fetch_add(1, SeqCst);
        while self.serving.load(SeqCst) != mine {
            spin_loop();
        }
        let (depth, first) = NEST.get();
        NEST.set((depth + 1, if depth == 0 { were_on } else { first }));
    }

    fn release(&self) {
        let (depth, first) = NEST.get();
        NEST.set((depth - 1, first));
        self.serving.fetch_add(1, SeqCst);
        if depth == 1 && first {
            kernel::enable_interrupts();
        }
    }
}
