//! Keeps values in an Arc, and clones them only after it has unlocked.

use std::hash::{BuildHasher, Hash, RandomState};
use synclab::Map;
use synclab::sync::{Arc, Mutex};

type Bucket<K, V> = Vec<(K, V)>;

pub struct LockedTable<K, V> {
    hasher: RandomState,
    buckets: Vec<Mutex<Bucket<K, Arc<V>>>>,
}

impl<K: Hash, V> LockedTable<K, V> {
    fn index(&self, key: &K) -> usize {
        (self.hasher.hash_one(key) % self.buckets.len() as u64) as usize
    }
}

fn position<K: Eq, V>(bucket: &Bucket<K, V>, key: &K) -> Option<usize> {
    bucket.iter().position(|entry| entry.0 == *key)
}

fn take<K: Eq, V>(bucket: &mut Bucket<K, V>, key: &K) -> Option<V> {
    position(bucket, key).map(|at| bucket.swap_remove(at).1)
}

impl<K: Hash + Eq + Send + Sync, V: Clone + Send + Sync> Map<K, V> for LockedTable<K, V> {
    fn new(buckets: usize) -> Self {
        let buckets = (0..buckets).map(|_| Mutex::new(Vec::new())).collect();
        Self { hasher: RandomState::new(), buckets }
    }

    fn insert(&self, key: K, value: V) -> Option<V> {
        let mut bucket = self.buckets[self.index(&key)].lock().unwrap();
        let old = take(&mut bucket, &key);
        bucket.push((key, Arc::new(value)));
        old.map(Arc::unwrap_or_clone)
    }

    fn get(&self, key: &K) -> Option<V> {
        let bucket = self.buckets[self.index(key)].lock().unwrap();
        let shared = position(&bucket, key).map(|at| bucket[at].1.clone());
        drop(bucket);
        shared.map(Arc::unwrap_or_clone)
    }

    fn remove(&self, key: &K) -> Option<V> {
        take(&mut self.buckets[self.index(key)].lock().unwrap(), key).map(Arc::unwrap_or_clone)
    }

    fn rename(&self, from: &K, to: K) -> bool {
        let (source, target) = (self.index(from), self.index(&to));
        let mut held = vec![self.buckets[source.min(target)].lock().unwrap()];
        if source != target {
            held.push(self.buckets[source.max(target)].lock().unwrap());
        }
        let (source, target) = (usize::from(source > target), usize::from(target > source));
        if position(&held[target], &to).is_some() {
            return false;
        }
        let Some(value) = take(&mut held[source], from) else { return false };
        held[target].push((to, value));
        true
    }
}
