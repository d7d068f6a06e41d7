//! Spins at the ceiling while the holder sleeps.
//! Diagnosis: busy-waiting

use std::cell::RefCell;
use synclab::kernel::{self, CeilingLock, Priority};
use synclab::sync::atomic::{
    AtomicBool,
    Ordering::{Acquire, Release},
};

synclab::thread_local! {
    static CEILINGS: RefCell<Vec<Priority>> = RefCell::new(Vec::new());
}

fn update_ceilings(change: impl FnOnce(&mut Vec<Priority>)) {
    let me = kernel::current();
    CEILINGS.with_borrow_mut(|ceilings| {
        change(ceilings);
        me.set_effective_priority(ceilings.iter().copied().fold(me.base_priority(), Priority::max));
    });
}

pub struct ImmediateCeilingLock {
    ceiling: Priority,
    held: AtomicBool,
}

impl CeilingLock for ImmediateCeilingLock {
    fn new(ceiling: Priority) -> Self {
        Self { ceiling, held: AtomicBool::new(false) }
    }

    fn acquire(&self) {
        update_ceilings(|ceilings| ceilings.push(self.ceiling));
        while self.held.swap(true, Acquire) {
            synclab::thread::yield_now();
        }
    }

    fn release(&self) {
        self.held.store(false, Release);
        update_ceilings(|ceilings| {
            let mine = ceilings.iter().position(|ceiling| *ceiling == self.ceiling);
            ceilings.swap_remove(mine.unwrap());
        });
    }
}
