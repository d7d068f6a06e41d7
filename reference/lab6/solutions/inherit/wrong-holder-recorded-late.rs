//! Takes the lock in one stretch with interrupts off, and says who has it in another.
//! Diagnosis: priority-inversion

use std::cmp::Reverse;
use synclab::Lock;
use synclab::kernel::{self, InheritingLock, IrqCell, Priority, Task};

struct Edge {
    waiter: Task,
    lock: usize,
    holder: Option<Task>,
}

static EDGES: IrqCell<Vec<Edge>> = IrqCell::new(Vec::new());

fn refresh(edges: &[Edge], task: Task) {
    let donors = edges.iter().filter(|edge| edge.holder == Some(task));
    let lent = donors.map(|edge| edge.waiter.effective_priority());
    task.set_effective_priority(lent.fold(task.base_priority(), Priority::max));
    if let Some(holder) = edges.iter().find(|edge| edge.waiter == task).and_then(|edge| edge.holder)
    {
        refresh(edges, holder);
    }
}

pub struct InheritLock {
    held: IrqCell<bool>,
    holder: IrqCell<Option<Task>>,
}

impl InheritLock {
    fn address(&self) -> usize {
        std::ptr::from_ref(self).addr()
    }

    fn pass_on(&self, edges: &mut Vec<Edge>) -> Option<Task> {
        let mine = (0..edges.len()).filter(|&index| edges[index].lock == self.address());
        let first = mine.min_by_key(|&index| Reverse(edges[index].waiter.effective_priority()))?;
        let next = edges.remove(first).waiter;
        for edge in edges.iter_mut().filter(|edge| edge.lock == self.address()) {
            edge.holder = Some(next);
        }
        Some(next)
    }
}

impl Lock for InheritLock {
    fn new() -> Self {
        Self { held: IrqCell::new(false), holder: IrqCell::new(None) }
    }

    fn acquire(&self) {
        let (me, off) = (kernel::current(), kernel::interrupts_off());
        if self.held.with(&off, |held| std::mem::replace(held, true)) {
            let holder = self.holder.with(&off, |holder| *holder);
            EDGES.with(&off, |edges| {
                edges.push(Edge { waiter: me, lock: self.address(), holder });
                refresh(edges, me);
            });
            kernel::block();
        }
        drop(off);
        self.holder.with(&kernel::interrupts_off(), |holder| *holder = Some(me));
    }

    fn release(&self) {
        let off = kernel::interrupts_off();
        let next = EDGES.with(&off, |edges| self.pass_on(edges));
        self.holder.with(&off, |holder| *holder = next);
        self.held.with(&off, |held| *held = next.is_some());
        if let Some(next) = next {
            next.wake();
            EDGES.with(&off, |edges| refresh(edges, kernel::current()));
        }
    }
}

impl InheritingLock for InheritLock {
    fn set_priority(base: Priority) {
        let (me, off) = (kernel::current(), kernel::interrupts_off());
        me.set_base_priority(base);
        EDGES.with(&off, |edges| refresh(edges, me));
    }
}
