//! A recomputation looks at only 16 contended locks of a task: low holds 18 locks with a waiter
//! each, the most urgent waits for the last one taken, and low does not inherit from it.
//! Diagnosis: priority-inversion

use synclab::Lock;
use synclab::kernel::{self, *};
struct Entry {
    id: usize,
    holder: Task,
    waiters: Vec<Task>,
}
static HELD: IrqCell<Vec<Entry>> = IrqCell::new(Vec::new());
pub struct InheritLock {
    name: Box<u8>,
}
impl InheritLock {
    fn id(&self) -> usize {
        &*self.name as *const u8 as usize
    }
}
fn owed(held: &[Entry], task: Task) -> Priority {
    held.iter()
        .filter(|e| e.holder == task && !e.waiters.is_empty())
        .take(16)
        .flat_map(|e| &e.waiters)
        .map(|w| w.effective_priority())
        .fold(task.base_priority(), Priority::max)
}
fn refresh(held: &mut [Entry], mut task: Task) {
    loop {
        task.set_effective_priority(owed(held, task));
        let Some(link) = held.iter_mut().find(|e| e.waiters.contains(&task)) else {
            return;
        };
        task = link.holder;
    }
}
impl Lock for InheritLock {
    fn new() -> Self {
        Self { name: Box::new(0) }
    }
    fn acquire(&self) {
        let (me, id) = (kernel::current(), self.id());
        let off = interrupts_off();
        let taken = HELD.with(&off, |held| {
            let Some(entry) = held.iter_mut().find(|e| e.id == id) else {
                held.push(Entry { id, holder: me, waiters: Vec::new() });
                return false;
            };
            entry.waiters.push(me);
            let holder = entry.holder;
            refresh(held, holder);
            true
        });
        if taken {
            block();
        }
    }
    fn release(&self) {
        let (me, id) = (kernel::current(), self.id());
        let off = interrupts_off();
        HELD.with(&off, |held| {
            let at = held.iter().position(|e| e.id == id).unwrap();
            let entry = &mut held[at];
            if entry.waiters.is_empty() {
                held.remove(at);
                return;
            }
            let best = (0..entry.waiters.len())
                .rev()
                .max_by_key(|&i| entry.waiters[i].effective_priority())
                .unwrap();
            let next = entry.waiters.remove(best);
            entry.holder = next;
            next.wake();
            refresh(held, me);
        });
    }
}
impl InheritingLock for InheritLock {
    fn set_priority(base: Priority) {
        let me = kernel::current();
        let off = interrupts_off();
        me.set_base_priority(base);
        HELD.with(&off, |held| refresh(held, me));
    }
}
