//! The traits of the tasks in which threads wait for each other's work.

/// An event that happens once, and that any number of threads can wait for.
///
/// What a thread wrote before `complete` is visible to every thread whose `wait` has returned, or
/// whose `is_complete` has said `true`.
pub trait Completion: Send + Sync + 'static {
    /// An event that has not happened yet.
    fn new() -> Self
    where
        Self: Sized;
    /// Makes the event happen. Callers do so at most once.
    fn complete(&self);
    /// Waits until the event has happened, which may have been long ago.
    fn wait(&self);
    /// Says whether the event has happened, without waiting for it.
    fn is_complete(&self) -> bool;
}

/// A first-in, first-out buffer of bounded size, for any number of producers and consumers.
pub trait Buffer<T: Send>: Send + Sync {
    /// An empty buffer that holds at most `capacity` items, at least one.
    fn new(capacity: usize) -> Self
    where
        Self: Sized;
    /// Waits for room, and appends `item`.
    fn put(&self, item: T);
    /// Waits for an item, and removes the oldest.
    fn take(&self) -> T;
}

/// A [`Barrier`](crate::Barrier) at which each thread passes its own number.
pub trait NumberedBarrier: Send + Sync + 'static {
    /// A barrier for the threads numbered `0..parties`, at least one.
    fn new(parties: usize) -> Self
    where
        Self: Sized;
    /// Waits, as thread `me`, until all parties have arrived. Returns `true` to exactly one thread
    /// of each round.
    fn wait(&self, me: usize) -> bool;
}
