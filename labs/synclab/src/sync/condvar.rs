//! The ready-made condition variable.

use super::MutexGuard;
use std::panic::Location;
use std::sync::{LockResult, PoisonError};
use synclab_port::{Tag, Wake, machine};

/// A place to sleep until the data in a [`Mutex`](super::Mutex) changes.
///
/// It has Mesa semantics: a woken thread must take the mutex again, and another thread may get
/// there first. It may also wake spuriously.
///
/// ```
/// use synclab::sync::{Condvar, Mutex};
///
/// let (ready, changed) = (Mutex::new(false), Condvar::new());
/// std::thread::scope(|threads| {
///     threads.spawn(|| {
///         *ready.lock().unwrap() = true;
///         changed.notify_one();
///     });
///     let ready = changed.wait_while(ready.lock().unwrap(), |ready| !*ready).unwrap();
///     assert!(*ready);
/// });
/// ```
#[derive(Debug, Default)]
pub struct Condvar {
    tag: Tag,
    real: std::sync::Condvar,
}

impl Condvar {
    /// A condition variable with no waiters.
    pub const fn new() -> Self {
        Self { tag: Tag::new(), real: std::sync::Condvar::new() }
    }

    /// Unlocks and goes to sleep, as one step, and locks again before returning.
    #[track_caller]
    pub fn wait<'a, T>(&self, mut guard: MutexGuard<'a, T>) -> LockResult<MutexGuard<'a, T>> {
        if let Some(real) = guard.real.take() {
            guard.real = Some(self.real.wait(real).unwrap_or_else(PoisonError::into_inner));
        } else if let Some(machine) = machine() {
            machine.condvar_wait(&self.tag, &guard.mutex.tag, Location::caller());
        }
        Ok(guard)
    }

    /// Waits for as long as `must_wait` says so, asking it with the mutex held.
    #[track_caller]
    pub fn wait_while<'a, T>(
        &self,
        mut guard: MutexGuard<'a, T>,
        mut must_wait: impl FnMut(&mut T) -> bool,
    ) -> LockResult<MutexGuard<'a, T>> {
        while must_wait(&mut guard) {
            guard = self.wait(guard)?;
        }
        Ok(guard)
    }

    /// Wakes one waiter, which may be any of them. With none, nothing is remembered.
    #[track_caller]
    pub fn notify_one(&self) {
        match machine() {
            None => self.real.notify_one(),
            Some(machine) => machine.condvar_notify(&self.tag, Wake::One, Location::caller()),
        }
    }

    /// Wakes every waiter.
    #[track_caller]
    pub fn notify_all(&self) {
        match machine() {
            None => self.real.notify_all(),
            Some(machine) => machine.condvar_notify(&self.tag, Wake::All, Location::caller()),
        }
    }
}
