//! The traits of locks that change priorities.

use super::Priority;
use crate::Lock;

/// A [`Lock`] whose holder runs at least as urgently as any task that is blocked on it.
pub trait InheritingLock: Lock {
    /// Gives the running task a new base priority, and the effective one that follows from it and
    /// from the locks of this type that it holds.
    fn set_priority(base: Priority)
    where
        Self: Sized;
}

/// A lock whose holder runs at least at the lock's *ceiling*, from the moment that it takes it.
pub trait CeilingLock: Send + Sync + 'static {
    /// A free lock, for tasks whose base priorities are all below `ceiling`.
    fn new(ceiling: Priority) -> Self
    where
        Self: Sized;
    /// Waits until the lock is free, and takes it.
    fn acquire(&self);
    /// Gives the lock up.
    fn release(&self);
}
