//! The traits that the labs ask for. Each handout states what its tasks promise beyond these.

/// Mutual exclusion: between `acquire` and `release`, no other thread is between the two.
///
/// Whatever a thread wrote before `release` is visible to the thread whose `acquire` returns
/// next. Callers release only a lock that they hold, and never acquire one that they hold.
pub trait Lock: Send + Sync + 'static {
    /// A lock that nobody holds.
    fn new() -> Self
    where
        Self: Sized;
    /// Waits until the lock is free, and takes it.
    fn acquire(&self);
    /// Gives the lock up.
    fn release(&self);
}

/// A [`Lock`] for a fixed set of threads, each of which passes its own number.
pub trait NumberedLock: Send + Sync + 'static {
    /// A free lock for the threads numbered `0..threads`.
    fn new(threads: usize) -> Self
    where
        Self: Sized;
    /// Waits until the lock is free, and takes it for thread `me`.
    fn acquire(&self, me: usize);
    /// Gives up the lock that thread `me` holds.
    fn release(&self, me: usize);
}

/// A sum that a fixed set of threads add to often, and that is read seldom.
pub trait Counter: Send + Sync + 'static {
    /// A counter at zero, for the threads numbered `0..threads`.
    fn new(threads: usize) -> Self
    where
        Self: Sized;
    /// Adds `amount` for thread `me`. No two threads use one number at the same time.
    fn add(&self, me: usize, amount: u64);
    /// The sum of every `add` that happened before this call, and perhaps of some that overlap it.
    /// Any thread may call it, at any time.
    fn total(&self) -> u64;
}

/// A count of permits that never goes below zero. Any thread may call `up`.
pub trait Semaphore: Send + Sync + 'static {
    /// A semaphore with `permits` free permits.
    fn new(permits: usize) -> Self
    where
        Self: Sized;
    /// Waits until a permit is free, and takes it.
    fn down(&self);
    /// Takes a permit if one is free, and says whether it did.
    fn try_down(&self) -> bool;
    /// Adds a permit. What the caller wrote before is visible to the thread that takes it.
    fn up(&self);
}

/// A place to wait for a change in the state that a lock guards.
///
/// All three methods are called with that lock held.
pub trait CondVar: Send + Sync + 'static {
    /// A condition variable with no waiters.
    fn new() -> Self
    where
        Self: Sized;
    /// Releases `lock` and starts to wait, as one step; takes `lock` again before returning.
    ///
    /// It may return without a signal, so callers test their condition in a loop.
    fn wait(&self, lock: &dyn Lock);
    /// Wakes at least one thread that is waiting now. With none, it has no effect.
    fn signal(&self);
    /// Wakes every thread that is waiting now.
    fn broadcast(&self);
}

/// A lock held by any number of readers, or by one writer.
pub trait RwLock: Send + Sync + 'static {
    /// A lock that nobody holds.
    fn new() -> Self
    where
        Self: Sized;
    /// Waits until reading is allowed, and joins the readers.
    fn acquire_read(&self);
    /// Leaves the readers.
    fn release_read(&self);
    /// Waits until nobody else holds the lock, and takes it.
    fn acquire_write(&self);
    /// Gives up the lock that the caller holds for writing.
    fn release_write(&self);
}

/// A meeting point for a fixed number of threads, usable round after round.
pub trait Barrier: Send + Sync + 'static {
    /// A barrier for `parties` threads, at least one.
    fn new(parties: usize) -> Self
    where
        Self: Sized;
    /// Waits until all parties have arrived. Returns `true` to exactly one thread of each round.
    fn wait(&self) -> bool;
}

/// A first-in, first-out queue of bounded size, whose callers wait for room or for an item.
pub trait BlockingQueue<T: Send>: Send + Sync {
    /// An open, empty queue that holds at most `capacity` items, at least one.
    fn new(capacity: usize) -> Self
    where
        Self: Sized;
    /// Waits for room and appends `item`. Once the queue is closed, gives the item back.
    fn push(&self, item: T) -> Result<(), T>;
    /// Waits for an item and removes the oldest. Returns `None` once closed and empty.
    fn pop(&self) -> Option<T>;
    /// Closes the queue and ends every wait. The items in it can still be popped.
    fn close(&self);
}

/// A lock with numbered conditions, in which a signal hands the lock to the thread it wakes.
pub trait Monitor: Send + Sync + 'static {
    /// An empty monitor with the conditions `0..conditions`.
    fn new(conditions: usize) -> Self
    where
        Self: Sized;
    /// Waits until the monitor is empty, and goes in.
    fn enter(&self);
    /// Leaves the monitor.
    fn leave(&self);
    /// Steps out of the monitor until `condition` is signalled. It never returns otherwise.
    fn wait(&self, condition: usize);
    /// If a thread waits on `condition`, lets exactly one such thread run inside the monitor next,
    /// and returns when the caller has the monitor back. With none, it has no effect.
    fn signal(&self, condition: usize);
}
