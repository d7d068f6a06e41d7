//! Has no buckets: under one short lock, a call takes out the entries of its hashes, and later puts them back.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use synclab::Map;
use synclab::sync::{Condvar, Mutex};

struct State<K, V> {
    claimed: BTreeSet<u64>,
    entries: BTreeMap<u64, Vec<(K, V)>>,
}

pub struct LockedTable<K, V> {
    state: Mutex<State<K, V>>,
    released: Condvar,
}

fn hash(key: &impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::default().hash_one(key)
}

fn take<K: Eq, V>(entries: &mut Vec<(K, V)>, key: &K) -> Option<V> {
    entries.iter().position(|entry| entry.0 == *key).map(|at| entries.remove(at).1)
}

impl<K: Hash, V> LockedTable<K, V> {
    fn with<R>(&self, hashes: &[u64], work: impl FnOnce(&mut Vec<(K, V)>) -> R) -> R {
        let mut state = self.state.lock().unwrap();
        while hashes.iter().any(|hash| state.claimed.contains(hash)) {
            state = self.released.wait(state).unwrap();
        }
        state.claimed.extend(hashes);
        let mut entries =
            hashes.iter().filter_map(|hash| state.entries.remove(hash)).flatten().collect();
        drop(state);
        let result = work(&mut entries);
        let mut state = self.state.lock().unwrap();
        for entry in entries {
            state.entries.entry(hash(&entry.0)).or_default().push(entry);
        }
        state.claimed.retain(|hash| !hashes.contains(hash));
        self.released.notify_all();
        result
    }
}

impl<K: Hash + Eq + Send + Sync, V: Clone + Send + Sync> Map<K, V> for LockedTable<K, V> {
    fn new(_: usize) -> Self {
        let state = State { claimed: BTreeSet::new(), entries: BTreeMap::new() };
        Self { state: Mutex::new(state), released: Condvar::new() }
    }

    fn insert(&self, key: K, value: V) -> Option<V> {
        self.with(&[hash(&key)], |entries| {
            let old = take(entries, &key);
            entries.push((key, value));
            old
        })
    }

    fn get(&self, key: &K) -> Option<V> {
        self.with(&[hash(key)], |entries| {
            entries.iter().find(|entry| entry.0 == *key).map(|entry| entry.1.clone())
        })
    }

    fn remove(&self, key: &K) -> Option<V> {
        self.with(&[hash(key)], |entries| take(entries, key))
    }

    fn rename(&self, from: &K, to: K) -> bool {
        self.with(&[hash(from), hash(&to)], |entries| {
            entries.iter().all(|entry| entry.0 != to)
                && take(entries, from).map(|value| entries.push((to, value))).is_some()
        })
    }
}
