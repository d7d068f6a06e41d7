//! try_down reports a permit without taking it.
//! Diagnosis: wrong-result

use std::cmp::Reverse;
use synclab::kernel::{self, IrqCell, Task};
use synclab::{CondVar, Lock, Semaphore};

fn wake_most_urgent(waiters: &mut Vec<Task>) -> bool {
    let place =
        (0..waiters.len()).min_by_key(|&place| Reverse(waiters[place].effective_priority()));
    place.is_some_and(|place| waiters.remove(place).wake())
}

pub struct PrioritySemaphore {
    permits: IrqCell<usize>,
    waiters: IrqCell<Vec<Task>>,
}

impl Semaphore for PrioritySemaphore {
    fn new(permits: usize) -> Self {
        Self { permits: IrqCell::new(permits), waiters: IrqCell::default() }
    }

    fn down(&self) {
        let off = kernel::interrupts_off();
        if !self.try_down() {
            self.waiters.with(&off, |waiters| waiters.push(kernel::current()));
            kernel::block();
        }
    }

    fn try_down(&self) -> bool {
        self.permits.with(&kernel::interrupts_off(), |permits| *permits > 0)
    }

    fn up(&self) {
        let off = kernel::interrupts_off();
        if !self.waiters.with(&off, wake_most_urgent) {
            self.permits.with(&off, |permits| *permits += 1);
        }
    }
}

pub struct PriorityCondVar {
    waiters: IrqCell<Vec<Task>>,
}

impl CondVar for PriorityCondVar {
    fn new() -> Self {
        Self { waiters: IrqCell::default() }
    }

    fn wait(&self, lock: &dyn Lock) {
        let off = kernel::interrupts_off();
        self.waiters.with(&off, |waiters| waiters.push(kernel::current()));
        lock.release();
        kernel::block();
        drop(off);
        lock.acquire();
    }

    fn signal(&self) {
        self.waiters.with(&kernel::interrupts_off(), wake_most_urgent);
    }

    fn broadcast(&self) {
        for waiter in self.waiters.with(&kernel::interrupts_off(), std::mem::take) {
            waiter.wake();
        }
    }
}
