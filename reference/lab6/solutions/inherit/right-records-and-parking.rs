//! A record for each task with the locks that it holds, parking, raw cells, and prints.

use std::sync::Arc;
use synclab::cell::UnsafeCell;
use synclab::kernel::{self, InheritingLock, Priority, Task};
use synclab::{Lock, thread};

/// Touched only with interrupts off.
struct Shared<T>(UnsafeCell<T>);

// SAFETY: there is one processor, and `edit` is called only with interrupts off.
unsafe impl<T: Send> Sync for Shared<T> {}

impl<T> Shared<T> {
    fn edit<R>(&self, change: impl FnOnce(&mut T) -> R) -> R {
        // SAFETY: interrupts are off, and no `change` sleeps or edits the same value.
        self.0.with_mut(|value| change(unsafe { &mut *value }))
    }
}

struct Record {
    task: Task,
    thread: thread::Thread,
    held: Shared<Vec<Arc<Shared<Line>>>>,
    blocked_on: Shared<Option<Arc<Shared<Line>>>>,
}

/// The holder, and then the waiters.
type Line = Vec<Arc<Record>>;

synclab::thread_local! {
    static ME: Arc<Record> = Arc::new(Record {
        task: kernel::current(),
        thread: thread::current(),
        held: Shared(UnsafeCell::default()),
        blocked_on: Shared(UnsafeCell::default()),
    });
}

fn update(record: &Record) {
    let locks = record.held.edit(|held| held.clone());
    let donors = locks.iter().flat_map(|line| line.edit(|line| line[1..].to_vec()));
    let lent = donors.map(|donor| donor.task.effective_priority()).max().unwrap_or(0);
    record.task.set_effective_priority(lent.max(record.task.base_priority()));
    if let Some(line) = record.blocked_on.edit(|lock| lock.clone()) {
        update(&line.edit(|line| line[0].clone()));
    }
}

pub struct InheritLock(Arc<Shared<Line>>);

impl InheritLock {
    fn give_to(&self, record: &Record) {
        record.held.edit(|held| held.push(self.0.clone()));
    }
}

impl Lock for InheritLock {
    fn new() -> Self {
        Self(Arc::new(Shared(UnsafeCell::default())))
    }

    fn acquire(&self) {
        let (me, _off) = (ME.with(Arc::clone), kernel::interrupts_off());
        println!("{:?} acquires", me.task);
        if self.0.edit(|line| {
            line.push(me.clone());
            line.len() == 1
        }) {
            return self.give_to(&me);
        }
        me.blocked_on.edit(|lock| *lock = Some(self.0.clone()));
        update(&me);
        while me.blocked_on.edit(|lock| lock.is_some()) {
            thread::park();
        }
    }

    fn release(&self) {
        let (me, _off) = (ME.with(Arc::clone), kernel::interrupts_off());
        me.held.edit(|held| held.retain(|line| !Arc::ptr_eq(line, &self.0)));
        let next = self.0.edit(|line| {
            line.remove(0);
            line.sort_by_cached_key(|waiter| Priority::MAX - waiter.task.effective_priority());
            line.first().cloned()
        });
        if let Some(next) = next {
            self.give_to(&next);
            next.blocked_on.edit(Option::take).inspect(|_| next.thread.unpark());
        }
        update(&me);
    }
}

impl InheritingLock for InheritLock {
    fn set_priority(base: Priority) {
        let _off = kernel::interrupts_off();
        kernel::current().set_base_priority(base);
        ME.with(|me| update(me));
    }
}
