//! Releases each link before it locks the next.
//! Diagnosis: wrong-result

use std::borrow::Borrow;
use synclab::SortedSet;
use synclab::sync::{Arc, Mutex, MutexGuard};

type Link<K> = Option<Arc<Node<K>>>;

struct Node<K> {
    key: K,
    next: Mutex<Link<K>>,
}

pub struct LockedList<K> {
    head: Mutex<Link<K>>,
}

fn walk<K: Ord, Q: Borrow<K>>(
    mut link: MutexGuard<'_, Link<K>>,
    key: Q,
    act: impl FnOnce(&mut Link<K>, Q) -> bool,
) -> bool {
    match link.clone() {
        Some(node) if node.key < *key.borrow() => {
            drop(link);
            let next = node.next.lock().unwrap();
            walk(next, key, act)
        }
        _ => act(&mut link, key),
    }
}

fn leads_to<K: Ord>(link: &Link<K>, key: &K) -> bool {
    link.as_ref().is_some_and(|node| node.key == *key)
}

impl<K: Ord + Send + Sync> SortedSet<K> for LockedList<K> {
    fn new() -> Self {
        Self { head: Mutex::new(None) }
    }

    fn insert(&self, key: K) -> bool {
        walk(self.head.lock().unwrap(), key, |link, key| {
            if leads_to(link, &key) {
                return false;
            }
            *link = Some(Arc::new(Node { key, next: Mutex::new(link.take()) }));
            true
        })
    }

    fn remove(&self, key: &K) -> bool {
        walk(self.head.lock().unwrap(), key, |link, key| {
            let Some(node) = link.take_if(|node| node.key == *key) else { return false };
            *link = node.next.lock().unwrap().take();
            true
        })
    }

    fn contains(&self, key: &K) -> bool {
        walk(self.head.lock().unwrap(), key, |link, key| leads_to(link, key))
    }

    fn for_each(&self, mut visit: impl FnMut(&K)) {
        let mut link = self.head.lock().unwrap().clone();
        while let Some(node) = link {
            visit(&node.key);
            link = node.next.lock().unwrap().clone();
        }
    }
}
