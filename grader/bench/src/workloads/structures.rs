//! Shared structures, each beside an ordinary one under a single mutex.

use super::scatter;
use crate::baselines::{Guarded, ParkingLot, Std};
use crate::{Field, Workload};
use std::collections::{BTreeSet, HashMap};
use std::hint::black_box;
use synclab::{Bank, Counter, Dining, Map, SortedSet};

/// How many accounts, keys or buckets there are.
const SIZE: u64 = 64;
const BALANCE: u64 = 1000;

/// The field of a [`Counter`].
pub fn counter<C: Counter>() -> Field {
    Field::of::<Adds<C>, Adds<Locked<Std<u64>>>, Adds<Locked<ParkingLot<u64>>>>()
}

/// The field of a [`Bank`].
pub fn bank<B: Bank<u64>>() -> Field {
    Field::of::<Transfers<B>, Transfers<Locked<Std<_>>>, Transfers<Locked<ParkingLot<_>>>>()
}

/// The field of a [`Dining`].
pub fn dining<D: Dining>() -> Field {
    Field::of::<Meals<D>, Meals<Locked<Std<()>>>, Meals<Locked<ParkingLot<()>>>>()
}

/// The field of a [`SortedSet`].
pub fn set<S: SortedSet<u64>>() -> Field {
    Field::of::<Members<S>, Members<Locked<Std<_>>>, Members<Locked<ParkingLot<_>>>>()
}

/// The field of a [`Map`].
pub fn map<M: Map<u64, u64>>() -> Field {
    Field::of::<Entries<M>, Entries<Locked<Std<_>>>, Entries<Locked<ParkingLot<_>>>>()
}

/// A key, and whether to insert it (0), remove it (1) or look it up.
fn request(me: usize, round: u64) -> (u64, u64) {
    let drawn = scatter(me, round);
    (drawn % SIZE, drawn / SIZE % 10)
}

struct Adds<C>(C);

impl<C: Counter> Workload for Adds<C> {
    const OPERATION: &'static str = "an add";

    fn new(threads: usize) -> Self {
        Self(C::new(threads))
    }

    fn operate(&self, me: usize, _round: u64) {
        self.0.add(me, 1);
    }

    fn is_sound(&mut self, operations: u64) -> bool {
        self.0.total() == operations
    }
}

struct Transfers<B>(B);

impl<B: Bank<u64>> Workload for Transfers<B> {
    const OPERATION: &'static str = "a transfer between two of 64 accounts";

    fn new(_threads: usize) -> Self {
        Self(B::new(vec![BALANCE; SIZE as usize]))
    }

    fn operate(&self, me: usize, round: u64) {
        let drawn = scatter(me, round);
        self.0.transfer((drawn % SIZE) as usize, (drawn / SIZE % SIZE) as usize, 1);
    }

    fn is_sound(&mut self, _operations: u64) -> bool {
        self.0.total() == SIZE * BALANCE
    }
}

struct Meals<D>(D);

impl<D: Dining> Workload for Meals<D> {
    const OPERATION: &'static str = "a meal that takes no time";

    fn new(threads: usize) -> Self {
        Self(D::new(threads.max(2)))
    }

    fn operate(&self, me: usize, _round: u64) {
        self.0.dine(me, || ());
    }
}

struct Members<S>(S);

impl<S: SortedSet<u64>> Workload for Members<S> {
    const OPERATION: &'static str = "a look-up among 64 keys or, twice in ten, a change";

    fn new(_threads: usize) -> Self {
        Self(S::new())
    }

    fn operate(&self, me: usize, round: u64) {
        black_box(match request(me, round) {
            (key, 0) => self.0.insert(key),
            (key, 1) => self.0.remove(&key),
            (key, _) => self.0.contains(&key),
        });
    }
}

struct Entries<M>(M);

impl<M: Map<u64, u64>> Workload for Entries<M> {
    const OPERATION: &'static str = "a look-up among 64 keys or, twice in ten, a change";

    fn new(_threads: usize) -> Self {
        Self(M::new(SIZE as usize))
    }

    fn operate(&self, me: usize, round: u64) {
        black_box(match request(me, round) {
            (key, 0) => self.0.insert(key, round),
            (key, 1) => self.0.remove(&key),
            (key, _) => self.0.get(&key),
        });
    }
}

/// One big lock.
struct Locked<G>(G);

impl<G: Guarded<u64> + Send + 'static> Counter for Locked<G> {
    fn new(_threads: usize) -> Self {
        Self(G::new(0))
    }

    fn add(&self, _me: usize, amount: u64) {
        self.0.with(|sum| *sum += amount);
    }

    fn total(&self) -> u64 {
        self.0.with(|sum| *sum)
    }
}

impl<G: Guarded<Vec<u64>> + Send> Bank<u64> for Locked<G> {
    fn new(accounts: Vec<u64>) -> Self {
        Self(G::new(accounts))
    }

    fn transfer(&self, from: usize, to: usize, amount: u64) -> bool {
        self.0.with(|accounts| {
            let covered = accounts[from] >= amount;
            if covered {
                accounts[from] -= amount;
                accounts[to] += amount;
            }
            covered
        })
    }

    fn balance(&self, account: usize) -> u64 {
        self.0.with(|accounts| accounts[account])
    }

    fn total(&self) -> u64 {
        self.0.with(|accounts| accounts.iter().sum())
    }
}

impl<G: Guarded<()> + Send + 'static> Dining for Locked<G> {
    fn new(_seats: usize) -> Self {
        Self(G::new(()))
    }

    fn dine(&self, _seat: usize, eat: impl FnOnce()) {
        self.0.with(|()| eat());
    }
}

impl<G: Guarded<BTreeSet<u64>> + Send> SortedSet<u64> for Locked<G> {
    fn new() -> Self {
        Self(G::new(Default::default()))
    }

    fn insert(&self, key: u64) -> bool {
        self.0.with(|keys| keys.insert(key))
    }

    fn remove(&self, key: &u64) -> bool {
        self.0.with(|keys| keys.remove(key))
    }

    fn contains(&self, key: &u64) -> bool {
        self.0.with(|keys| keys.contains(key))
    }

    fn for_each(&self, visit: impl FnMut(&u64)) {
        self.0.with(|keys| keys.iter().for_each(visit));
    }
}

impl<G: Guarded<HashMap<u64, u64>> + Send> Map<u64, u64> for Locked<G> {
    fn new(buckets: usize) -> Self {
        Self(G::new(HashMap::with_capacity(buckets)))
    }

    fn insert(&self, key: u64, value: u64) -> Option<u64> {
        self.0.with(|map| map.insert(key, value))
    }

    fn get(&self, key: &u64) -> Option<u64> {
        self.0.with(|map| map.get(key).copied())
    }

    fn remove(&self, key: &u64) -> Option<u64> {
        self.0.with(|map| map.remove(key))
    }

    fn rename(&self, from: &u64, to: u64) -> bool {
        self.0.with(|map| {
            let value = if map.contains_key(&to) { None } else { map.remove(from) };
            value.map(|value| map.insert(to, value)).is_some()
        })
    }
}
