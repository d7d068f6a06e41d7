//! Shares a ready-made set with no lock at all, through pointers that the toolkit cannot follow.
//! Diagnosis: data-race

use std::collections::BTreeSet;
use synclab::SortedSet;
use synclab::cell::UnsafeCell;

pub struct LockedList<K> {
    keys: UnsafeCell<BTreeSet<K>>,
}

unsafe impl<K: Send> Sync for LockedList<K> {}

impl<K: Ord + Send + Sync> SortedSet<K> for LockedList<K> {
    fn new() -> Self {
        Self { keys: UnsafeCell::new(BTreeSet::new()) }
    }

    fn insert(&self, key: K) -> bool {
        unsafe { &mut *self.keys.get() }.insert(key)
    }

    fn remove(&self, key: &K) -> bool {
        unsafe { &mut *self.keys.get() }.remove(key)
    }

    fn contains(&self, key: &K) -> bool {
        unsafe { &mut *self.keys.get() }.contains(key)
    }

    fn for_each(&self, visit: impl FnMut(&K)) {
        unsafe { &mut *self.keys.get() }.iter().for_each(visit)
    }
}
