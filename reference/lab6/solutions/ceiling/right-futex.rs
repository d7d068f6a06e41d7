//! Never turns interrupts off: rises, takes a futex lock, frees it, and comes down.

use std::cell::RefCell;
use synclab::futex;
use synclab::kernel::{self, CeilingLock, Priority};
use synclab::sync::atomic::{
    AtomicU32,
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
    held: AtomicU32,
}

impl CeilingLock for ImmediateCeilingLock {
    fn new(ceiling: Priority) -> Self {
        Self { ceiling, held: AtomicU32::new(0) }
    }

    fn acquire(&self) {
        update_ceilings(|ceilings| ceilings.push(self.ceiling));
        while self.held.swap(1, Acquire) == 1 {
            futex::wait(&self.held, 1);
        }
    }

    fn release(&self) {
        self.held.store(0, Release);
        futex::wake_one(&self.held);
        update_ceilings(|ceilings| {
            let mine = ceilings.iter().position(|ceiling| *ceiling == self.ceiling);
            ceilings.swap_remove(mine.unwrap());
        });
    }
}
