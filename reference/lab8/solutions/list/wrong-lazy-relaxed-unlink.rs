//! Searches with no lock, and leads round a removed node with a Relaxed store.
//! Diagnosis: data-race

use std::ptr::null_mut;
use synclab::SortedSet;
use synclab::sync::Mutex;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use synclab::sync::atomic::{AtomicBool, AtomicPtr};

/// The head has no key. A removed node is never freed, so a pointer to one stays valid.
struct Node<K> {
    key: Option<K>,
    lock: Mutex<()>,
    removed: AtomicBool,
    next: AtomicPtr<Node<K>>,
}

impl<K> Node<K> {
    fn new(key: Option<K>, next: *mut Self) -> Self {
        Self {
            key,
            lock: Mutex::new(()),
            removed: AtomicBool::new(false),
            next: AtomicPtr::new(next),
        }
    }
}

pub struct LockedList<K> {
    head: Node<K>,
}

impl<K: Ord> LockedList<K> {
    fn find(&self, key: &K) -> (&Node<K>, *mut Node<K>, Option<&Node<K>>) {
        let mut before = &self.head;
        loop {
            let next = before.next.load(Acquire);
            match unsafe { next.as_ref() } {
                Some(node) if node.key.as_ref() < Some(key) => before = node,
                node => return (before, next, node.filter(|node| node.key.as_ref() == Some(key))),
            }
        }
    }
}

impl<K: Ord + Send + Sync> SortedSet<K> for LockedList<K> {
    fn new() -> Self {
        Self { head: Node::new(None, null_mut()) }
    }

    fn insert(&self, key: K) -> bool {
        loop {
            let (before, next, found) = self.find(&key);
            let _before = before.lock.lock().unwrap();
            if before.removed.load(Acquire) || before.next.load(Acquire) != next {
                continue;
            }
            if found.is_none() {
                before.next.store(Box::into_raw(Box::new(Node::new(Some(key), next))), Release);
            }
            return found.is_none();
        }
    }

    fn remove(&self, key: &K) -> bool {
        loop {
            let (before, next, found) = self.find(key);
            let _before = before.lock.lock().unwrap();
            if before.removed.load(Acquire) || before.next.load(Acquire) != next {
                continue;
            }
            let Some(node) = found else { return false };
            let _node = node.lock.lock().unwrap();
            node.removed.store(true, Release);
            before.next.store(node.next.load(Acquire), Relaxed);
            return true;
        }
    }

    fn contains(&self, key: &K) -> bool {
        self.find(key).2.is_some_and(|node| !node.removed.load(Acquire))
    }

    fn for_each(&self, mut visit: impl FnMut(&K)) {
        let mut at = &self.head;
        while let Some(node) = unsafe { at.next.load(Acquire).as_ref() } {
            node.key.iter().for_each(&mut visit);
            at = node;
        }
    }
}
