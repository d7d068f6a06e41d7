//! The next holder writes its name only when it runs, so a donor before that boosts the old one.
//! Diagnosis: wrong-priority

use std::cmp::Reverse;
use synclab::Lock;
use synclab::kernel::{self, InheritingLock, IrqCell, Priority, Task};

struct Edge {
    waiter: Task,
    lock: usize,
    holder: Task,
}

static EDGES: IrqCell<Vec<Edge>> = IrqCell::new(Vec::new());

fn refresh(edges: &[Edge], task: Task) {
    let donors = edges.iter().filter(|edge| edge.holder == task);
    let lent = donors.map(|edge| edge.waiter.effective_priority());
    task.set_effective_priority(lent.fold(task.base_priority(), Priority::max));
    if let Some(edge) = edges.iter().find(|edge| edge.waiter == task && edge.holder != task) {
        refresh(edges, edge.holder);
    }
}

pub struct InheritLock {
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
            edge.holder = next;
        }
        Some(next)
    }
}

impl Lock for InheritLock {
    fn new() -> Self {
        Self { holder: IrqCell::new(None) }
    }

    fn acquire(&self) {
        let (me, off) = (kernel::current(), kernel::interrupts_off());
        let found = self.holder.with(&off, |holder| {
            let found = *holder;
            holder.get_or_insert(me);
            found
        });
        if let Some(holder) = found {
            EDGES.with(&off, |edges| {
                edges.push(Edge { waiter: me, lock: self.address(), holder });
                refresh(edges, holder);
            });
            kernel::block();
            self.holder.with(&off, |holder| *holder = Some(me));
            EDGES.with(&off, |edges| {
                let mut old = None;
                for edge in edges.iter_mut().filter(|edge| edge.lock == self.address()) {
                    old = Some(std::mem::replace(&mut edge.holder, me));
                }
                old.into_iter().chain([me]).for_each(|task| refresh(edges, task));
            });
        }
    }

    fn release(&self) {
        let off = kernel::interrupts_off();
        let next = EDGES.with(&off, |edges| self.pass_on(edges));
        self.holder.with(&off, |holder| *holder = holder.filter(|_| next.is_some()));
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
