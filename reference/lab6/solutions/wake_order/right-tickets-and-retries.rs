//! A woken task competes for the permit again, and keeps its ticket if it loses.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use synclab::kernel::{self, IrqCell, Task};
use synclab::sync::atomic::{AtomicU64, Ordering::Relaxed};
use synclab::{CondVar, Lock, Semaphore};

static TICKETS: AtomicU64 = AtomicU64::new(0);

#[derive(Default)]
struct Queue(IrqCell<BTreeMap<u64, Task>>);

impl Queue {
    /// Interrupts must be off.
    fn sleep(&self, ticket: u64) {
        self.0.with(&kernel::interrupts_off(), |all| all.insert(ticket, kernel::current()));
        kernel::block();
    }

    fn wake_one(&self) -> bool {
        self.0.with(&kernel::interrupts_off(), |all| {
            let best = all
                .iter()
                .map(|(ticket, task)| (task.effective_priority(), Reverse(*ticket)))
                .max();
            best.and_then(|(_, Reverse(ticket))| all.remove(&ticket)).is_some_and(Task::wake)
        })
    }
}

pub struct PrioritySemaphore {
    permits: IrqCell<usize>,
    queue: Queue,
}

impl Semaphore for PrioritySemaphore {
    fn new(permits: usize) -> Self {
        Self { permits: IrqCell::new(permits), queue: Queue::default() }
    }

    fn down(&self) {
        let (_off, ticket) = (kernel::interrupts_off(), TICKETS.fetch_add(1, Relaxed));
        while !self.try_down() {
            self.queue.sleep(ticket);
        }
    }

    fn try_down(&self) -> bool {
        self.permits.with(&kernel::interrupts_off(), |free| {
            free.checked_sub(1).map(|left| *free = left).is_some()
        })
    }

    fn up(&self) {
        let off = kernel::interrupts_off();
        self.permits.with(&off, |free| *free += 1);
        self.queue.wake_one();
    }
}

pub struct PriorityCondVar(Queue);

impl CondVar for PriorityCondVar {
    fn new() -> Self {
        Self(Queue::default())
    }

    fn wait(&self, lock: &dyn Lock) {
        let _off = kernel::interrupts_off();
        lock.release();
        self.0.sleep(TICKETS.fetch_add(1, Relaxed));
        lock.acquire();
    }

    fn signal(&self) {
        self.0.wake_one();
    }

    fn broadcast(&self) {
        while self.0.wake_one() {}
    }
}
