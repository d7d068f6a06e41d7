//! A semaphore and a condition variable that wake the most urgent waiter.
//!
//! Invariant, whenever interrupts are on: a task is in a list of waiters exactly while it is blocked
//! there, and the semaphore has a permit only if its list is empty. Lists stay in order of arrival
//! and are searched at each wake-up, since a donation can change a priority while its task sleeps.
//!
//! All state is touched with interrupts off. Turning them off pairs with the last turning on, which
//! orders an `up` before the `down` that it enables.

use std::cmp::Reverse;
use synclab::kernel::{self, IrqCell, Task};
use synclab::{CondVar, Lock, Semaphore};

/// Wakes the most urgent of `waiters`, and says whether there was one.
fn wake_most_urgent(waiters: &mut Vec<Task>) -> bool {
    // Of equals, `min_by_key` returns the first, where `max_by_key` would return the last.
    let place =
        (0..waiters.len()).min_by_key(|&place| Reverse(waiters[place].effective_priority()));
    place.is_some_and(|place| waiters.remove(place).wake())
}

/// A semaphore whose `up` gives its permit to the most urgent waiter.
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
            // The wake-up is the permit.
            kernel::block();
        }
    }

    fn try_down(&self) -> bool {
        self.permits.with(&kernel::interrupts_off(), |permits| {
            let free = *permits > 0;
            *permits -= usize::from(free);
            free
        })
    }

    fn up(&self) {
        let off = kernel::interrupts_off();
        if !self.waiters.with(&off, wake_most_urgent) {
            self.permits.with(&off, |permits| *permits += 1);
        }
    }
}

/// A condition variable whose `signal` wakes the most urgent waiter.
pub struct PriorityCondVar {
    waiters: IrqCell<Vec<Task>>,
}

impl CondVar for PriorityCondVar {
    fn new() -> Self {
        Self { waiters: IrqCell::default() }
    }

    fn wait(&self, lock: &dyn Lock) {
        // No signaller can run between the release and the block.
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
        // Once all are ready, the scheduler sees to the order.
        for waiter in self.waiters.with(&kernel::interrupts_off(), std::mem::take) {
            waiter.wake();
        }
    }
}
