//! Each waiter sleeps on a futex word of its own, and the semaphore counts below zero.

use std::sync::Arc;
use synclab::kernel::{self, IrqCell, Task};
use synclab::sync::atomic::{
    AtomicU32,
    Ordering::{Acquire, Release},
};
use synclab::{CondVar, Lock, Semaphore, futex};

/// The latest waiter is first.
#[derive(Default)]
struct Queue(IrqCell<Vec<(Task, Arc<AtomicU32>)>>);

impl Queue {
    /// Joins the queue, and returns the way to wait.
    fn join(&self) -> impl FnOnce() {
        let word = Arc::new(AtomicU32::new(0));
        self.0.with(&kernel::interrupts_off(), |all| {
            all.insert(0, (kernel::current(), word.clone()))
        });
        move || {
            while word.load(Acquire) == 0 {
                futex::wait(&word, 0);
            }
        }
    }

    fn wake_one(&self) -> bool {
        let chosen = self.0.with(&kernel::interrupts_off(), |all| {
            let place = (0..all.len()).max_by_key(|&place| all[place].0.effective_priority())?;
            Some(all.remove(place).1)
        });
        let Some(word) = chosen else { return false };
        word.store(1, Release);
        futex::wake_one(&word);
        true
    }
}

pub struct PrioritySemaphore {
    balance: IrqCell<isize>,
    queue: Queue,
}

impl PrioritySemaphore {
    /// Returns the balance from before.
    fn change(&self, new: impl FnOnce(isize) -> isize) -> isize {
        self.balance.with(&kernel::interrupts_off(), |it| std::mem::replace(it, new(*it)))
    }
}

impl Semaphore for PrioritySemaphore {
    fn new(permits: usize) -> Self {
        Self { balance: IrqCell::new(permits as isize), queue: Queue::default() }
    }

    fn down(&self) {
        let _off = kernel::interrupts_off();
        if self.change(|balance| balance - 1) <= 0 {
            self.queue.join()();
        }
    }

    fn try_down(&self) -> bool {
        self.change(|balance| balance - isize::from(balance > 0)) > 0
    }

    fn up(&self) {
        if self.change(|balance| balance + 1) < 0 {
            self.queue.wake_one();
        }
    }
}

pub struct PriorityCondVar(Queue);

impl CondVar for PriorityCondVar {
    fn new() -> Self {
        Self(Queue::default())
    }

    fn wait(&self, lock: &dyn Lock) {
        let wait = self.0.join();
        lock.release();
        wait();
        lock.acquire();
    }

    fn signal(&self) {
        self.0.wake_one();
    }

    fn broadcast(&self) {
        while self.0.wake_one() {}
    }
}
