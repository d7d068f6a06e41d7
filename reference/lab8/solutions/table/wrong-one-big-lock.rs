//! Keeps a ready-made map under one mutex.
//! Diagnosis: needless-wait

use std::collections::HashMap;
use std::hash::Hash;
use synclab::Map;
use synclab::sync::Mutex;

pub struct LockedTable<K, V> {
    map: Mutex<HashMap<K, V>>,
}

impl<K: Hash + Eq + Send + Sync, V: Clone + Send + Sync> Map<K, V> for LockedTable<K, V> {
    fn new(_: usize) -> Self {
        Self { map: Mutex::new(HashMap::new()) }
    }

    fn insert(&self, key: K, value: V) -> Option<V> {
        self.map.lock().unwrap().insert(key, value)
    }

    fn get(&self, key: &K) -> Option<V> {
        self.map.lock().unwrap().get(key).cloned()
    }

    fn remove(&self, key: &K) -> Option<V> {
        self.map.lock().unwrap().remove(key)
    }

    fn rename(&self, from: &K, to: K) -> bool {
        let mut map = self.map.lock().unwrap();
        !map.contains_key(&to) && map.remove(from).map(|value| map.insert(to, value)).is_some()
    }
}
