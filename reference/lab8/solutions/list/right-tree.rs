//! A search tree with a lock on each link, whose removed keys stay behind as signposts.

use std::cmp::Ordering::{Equal, Greater, Less};
use synclab::SortedSet;
use synclab::sync::{Arc, Mutex};

type Link<K> = Mutex<Option<Arc<Node<K>>>>;

struct Node<K> {
    key: K,
    present: Mutex<bool>,
    less: Link<K>,
    greater: Link<K>,
}

pub struct LockedList<K> {
    root: Link<K>,
}

fn find<K: Ord>(link: &Link<K>, key: &K) -> Option<Arc<Node<K>>> {
    let node = link.lock().unwrap().clone()?;
    match key.cmp(&node.key) {
        Less => find(&node.less, key),
        Equal => Some(node),
        Greater => find(&node.greater, key),
    }
}

fn add<K: Ord>(link: &Link<K>, key: K) -> bool {
    let mut held = link.lock().unwrap();
    let Some(node) = held.clone() else {
        let (less, greater) = Default::default();
        *held = Some(Arc::new(Node { key, present: Mutex::new(true), less, greater }));
        return true;
    };
    drop(held);
    match key.cmp(&node.key) {
        Less => add(&node.less, key),
        Equal => !std::mem::replace(&mut *node.present.lock().unwrap(), true),
        Greater => add(&node.greater, key),
    }
}

fn walk<K>(link: &Link<K>, visit: &mut impl FnMut(&K)) {
    let Some(node) = link.lock().unwrap().clone() else { return };
    walk(&node.less, visit);
    if *node.present.lock().unwrap() {
        visit(&node.key);
    }
    walk(&node.greater, visit);
}

impl<K: Ord + Send + Sync> SortedSet<K> for LockedList<K> {
    fn new() -> Self {
        Self { root: Mutex::new(None) }
    }

    fn insert(&self, key: K) -> bool {
        add(&self.root, key)
    }

    fn remove(&self, key: &K) -> bool {
        find(&self.root, key).is_some_and(|node| std::mem::take(&mut *node.present.lock().unwrap()))
    }

    fn contains(&self, key: &K) -> bool {
        find(&self.root, key).is_some_and(|node| *node.present.lock().unwrap())
    }

    fn for_each(&self, mut visit: impl FnMut(&K)) {
        walk(&self.root, &mut visit);
    }
}
