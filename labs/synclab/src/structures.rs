//! The traits of shared structures that are made of many locks.

/// Where a [`Bank`] keeps one balance. Think of a row in a database: each access may be slow.
pub trait Account: Send {
    /// The money in the account.
    fn balance(&self) -> u64;
    /// Replaces it.
    fn set_balance(&mut self, balance: u64);
}

/// The plainest account, for your own tests.
impl Account for u64 {
    fn balance(&self) -> u64 {
        *self
    }

    fn set_balance(&mut self, balance: u64) {
        *self = balance;
    }
}

/// Numbered accounts. Each call takes effect at one moment, so money is never seen on its way.
pub trait Bank<A: Account>: Send + Sync {
    /// A bank that keeps its money in `accounts`, which are numbered from 0.
    fn new(accounts: Vec<A>) -> Self
    where
        Self: Sized;
    /// Moves `amount` if the account `from` has that much, and says whether it had. The two
    /// accounts may be the same.
    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool;
    /// The money in one account.
    fn balance(&self, account: usize) -> u64;
    /// The money in all accounts.
    fn total(&self) -> u64;
}

/// A round table. Seat `i` eats with fork `i` and fork `(i + 1) % seats`.
pub trait Dining: Send + Sync + 'static {
    /// A table with `seats` seats, at least two, at which nobody eats.
    fn new(seats: usize) -> Self
    where
        Self: Sized;
    /// Waits for both forks of `seat`, calls `eat`, and puts them down. One thread uses each seat.
    fn dine(&self, seat: usize, eat: impl FnOnce());
}

/// A set that keeps its keys in order. Each call takes effect at one moment.
pub trait SortedSet<K: Ord + Send + Sync>: Send + Sync {
    /// An empty set.
    fn new() -> Self
    where
        Self: Sized;
    /// Adds `key` unless an equal one is there, and says whether it did.
    fn insert(&self, key: K) -> bool;
    /// Takes `key` out, and says whether it was there.
    fn remove(&self, key: &K) -> bool;
    /// Whether `key` is there.
    fn contains(&self, key: &K) -> bool;
    /// Visits every key, from the least up. It is called only while no other call is in progress.
    fn for_each(&self, visit: impl FnMut(&K));
}

/// A hash table. Each call takes effect at one moment.
pub trait Map<K: std::hash::Hash + Eq + Send + Sync, V: Clone + Send + Sync>: Send + Sync {
    /// An empty table with `buckets` buckets, at least one. It must take any number of keys.
    fn new(buckets: usize) -> Self
    where
        Self: Sized;
    /// Gives `key` this value, and returns the one that it had.
    fn insert(&self, key: K, value: V) -> Option<V>;
    /// The value of `key`.
    fn get(&self, key: &K) -> Option<V>;
    /// Takes `key` out, and returns the value that it had.
    fn remove(&self, key: &K) -> Option<V>;
    /// If `from` is there and `to` is not, moves the value from one to the other. Says whether it
    /// did. The two keys may be equal.
    fn rename(&self, from: &K, to: K) -> bool;
}
