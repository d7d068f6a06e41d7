//! Trusts the ceiling to keep everybody out, and has no lock underneath.
//! Diagnosis: exclusion-broken

use std::cell::RefCell;
use synclab::kernel::{self, CeilingLock, Priority};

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
}

impl CeilingLock for ImmediateCeilingLock {
    fn new(ceiling: Priority) -> Self {
        Self { ceiling }
    }

    fn acquire(&self) {
        update_ceilings(|ceilings| ceilings.push(self.ceiling));
    }

    fn release(&self) {
        update_ceilings(|ceilings| {
            let mine = ceilings.iter().position(|ceiling| *ceiling == self.ceiling);
            ceilings.swap_remove(mine.unwrap());
        });
    }
}
