//! Rises to the ceiling, and stays there.
//! Diagnosis: wrong-priority

use std::cell::RefCell;
use std::collections::VecDeque;
use synclab::kernel::{self, CeilingLock, IrqCell, Priority, Task};

synclab::thread_local! {
    static CEILINGS: RefCell<Vec<Priority>> = RefCell::new(Vec::new());
}

fn update_ceilings(change: impl FnOnce(&mut Vec<Priority>)) {
    let me = kernel::current();
    CEILINGS.with_borrow_mut(|ceilings| {
        change(ceilings);
        me.set_effective_priority(
            ceilings.iter().copied().fold(me.effective_priority(), Priority::max),
        );
    });
}

pub struct ImmediateCeilingLock {
    ceiling: Priority,
    line: IrqCell<VecDeque<Task>>,
}

impl CeilingLock for ImmediateCeilingLock {
    fn new(ceiling: Priority) -> Self {
        Self { ceiling, line: IrqCell::default() }
    }

    fn acquire(&self) {
        let off = kernel::interrupts_off();
        update_ceilings(|ceilings| ceilings.push(self.ceiling));
        let must_wait = self.line.with(&off, |line| {
            line.push_back(kernel::current());
            line.len() > 1
        });
        if must_wait {
            kernel::block();
        }
    }

    fn release(&self) {
        let off = kernel::interrupts_off();
        self.line.with(&off, |line| {
            line.pop_front();
            if let Some(next) = line.front() {
                next.wake();
            }
        });
        update_ceilings(|ceilings| {
            let mine = ceilings.iter().position(|ceiling| *ceiling == self.ceiling);
            ceilings.swap_remove(mine.expect("the caller holds this lock"));
        });
    }
}
