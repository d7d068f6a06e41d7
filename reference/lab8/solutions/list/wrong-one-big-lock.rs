//! Keeps a ready-made set under one mutex.
//! Diagnosis: needless-wait

use std::collections::BTreeSet;
use synclab::SortedSet;
use synclab::sync::Mutex;

pub struct LockedList<K> {
    keys: Mutex<BTreeSet<K>>,
}

impl<K: Ord + Send + Sync> SortedSet<K> for LockedList<K> {
    fn new() -> Self {
        Self { keys: Mutex::new(BTreeSet::new()) }
    }

    fn insert(&self, key: K) -> bool {
        self.keys.lock().unwrap().insert(key)
    }

    fn remove(&self, key: &K) -> bool {
        self.keys.lock().unwrap().remove(key)
    }

    fn contains(&self, key: &K) -> bool {
        self.keys.lock().unwrap().contains(key)
    }

    fn for_each(&self, visit: impl FnMut(&K)) {
        self.keys.lock().unwrap().iter().for_each(visit)
    }
}
