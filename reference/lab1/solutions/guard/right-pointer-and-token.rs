//! The guard is a pointer to the value, with a field whose own Drop releases the lock.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut};
use synclab::Lock;

pub struct Mutex<L, T> {
    lock: Box<L>,
    value: std::cell::UnsafeCell<T>,
}

// SAFETY: threads have the value one at a time.
unsafe impl<L: Lock, T: Send> Sync for Mutex<L, T> {}

struct Held<'a>(&'a dyn Lock);

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.0.release();
    }
}

pub struct Guard<'a, L, T> {
    value: *mut T,
    _held: Held<'a>,
    _lock: PhantomData<L>,
}

impl<L: Lock, T> Mutex<L, T> {
    pub fn new(value: T) -> Self {
        Self { lock: Box::new(L::new()), value: value.into() }
    }

    pub fn lock(&self) -> Guard<'_, L, T> {
        self.lock.acquire();
        Guard { value: self.value.get(), _held: Held(&*self.lock), _lock: PhantomData }
    }
}

impl<L, T> Deref for Guard<'_, L, T> {
    type Target = T;

    fn deref(&self) -> &T {
        // SAFETY: the lock is held, and the mutex outlives the guard.
        unsafe { &*self.value }
    }
}

impl<L, T> DerefMut for Guard<'_, L, T> {
    fn deref_mut(&mut self) -> &mut T {
        // SAFETY: as in `deref`.
        unsafe { &mut *self.value }
    }
}
