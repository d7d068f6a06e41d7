//! Wakes every waiter and lets the scheduler choose; works out all priorities from one table.

use std::collections::BTreeMap;
use synclab::Lock;
use synclab::kernel::{self, InheritingLock, IrqCell, Priority, Task};

struct Table {
    locks_made: usize,
    holders: BTreeMap<usize, Task>,
    wants: BTreeMap<Task, usize>,
}

static TABLE: IrqCell<Table> =
    IrqCell::new(Table { locks_made: 0, holders: BTreeMap::new(), wants: BTreeMap::new() });

impl Table {
    fn worth(&self, task: Task) -> Priority {
        let donors = self.wants.iter().filter(|(_, lock)| self.holders.get(lock) == Some(&task));
        donors.map(|(donor, _)| self.worth(*donor)).fold(task.base_priority(), Priority::max)
    }

    fn recompute_all(&self) {
        for task in self.holders.values().copied().chain([kernel::current()]) {
            task.set_effective_priority(self.worth(task));
        }
    }
}

pub struct InheritLock(usize);

impl Lock for InheritLock {
    fn new() -> Self {
        TABLE.with(&kernel::interrupts_off(), |table| {
            table.locks_made += 1;
            Self(table.locks_made)
        })
    }

    fn acquire(&self) {
        let (me, off) = (kernel::current(), kernel::interrupts_off());
        while TABLE.with(&off, |table| *table.holders.entry(self.0).or_insert(me) != me) {
            TABLE.with(&off, |table| {
                table.wants.insert(me, self.0);
                table.recompute_all();
            });
            kernel::block();
        }
    }

    fn release(&self) {
        TABLE.with(&kernel::interrupts_off(), |table| {
            table.holders.remove(&self.0);
            table.wants.retain(|waiter, lock| *lock != self.0 || !waiter.wake());
            table.recompute_all();
        });
    }
}

impl InheritingLock for InheritLock {
    fn set_priority(base: Priority) {
        TABLE.with(&kernel::interrupts_off(), |table| {
            kernel::current().set_base_priority(base);
            table.recompute_all();
        });
    }
}
