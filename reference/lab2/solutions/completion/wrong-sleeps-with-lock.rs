//! A waiter goes to sleep holding the lock that complete needs.
//! Diagnosis: deadlock

use synclab::cell::UnsafeCell;
use synclab::sync::Permits;
use synclab::{Completion, Semaphore};

#[derive(Default)]
struct State {
    happened: bool,
    waiters: usize,
}

pub struct OneShot {
    lock: Permits,
    state: UnsafeCell<State>,
    bed: Permits,
}

// SAFETY: only the holder of `lock` touches `state`.
unsafe impl Sync for OneShot {}

impl OneShot {
    fn locked<R>(&self, body: impl FnOnce(&mut State) -> R) -> R {
        self.lock.down();
        // SAFETY: this thread holds `lock`.
        let result = self.state.with_mut(|state| body(unsafe { &mut *state }));
        self.lock.up();
        result
    }
}

impl Completion for OneShot {
    fn new() -> Self {
        Self {
            lock: Permits::new(1),
            state: UnsafeCell::new(State::default()),
            bed: Permits::new(0),
        }
    }

    fn complete(&self) {
        let waiters = self.locked(|state| {
            state.happened = true;
            state.waiters
        });
        for _ in 0..waiters {
            self.bed.up();
        }
    }

    fn wait(&self) {
        self.locked(|state| {
            if !state.happened {
                state.waiters += 1;
                self.bed.down();
            }
        });
    }

    fn is_complete(&self) -> bool {
        self.locked(|state| state.happened)
    }
}
