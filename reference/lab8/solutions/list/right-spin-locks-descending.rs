//! The textbook walk with two locks held, on spin locks that back off, in a list kept from the greatest down.

use std::ptr::null_mut;
use synclab::SortedSet;
use synclab::cell::UnsafeCell;
use synclab::sync::atomic::AtomicBool;
use synclab::sync::atomic::Ordering::{Acquire, Relaxed, Release};

/// The head and the tail have no key.
struct Node<K> {
    key: Option<K>,
    held: AtomicBool,
    next: UnsafeCell<*mut Node<K>>,
}

impl<K> Node<K> {
    fn new(key: Option<K>, next: *mut Self) -> *mut Self {
        Box::into_raw(Box::new(Self {
            key,
            held: AtomicBool::new(false),
            next: UnsafeCell::new(next),
        }))
    }

    fn lock<'a>(node: *mut Self) -> &'a Self {
        let (node, mut pause) = (unsafe { &*node }, 1);
        while node.held.compare_exchange_weak(false, true, Acquire, Relaxed).is_err() {
            (0..pause).for_each(|_| synclab::hint::spin_loop());
            pause = (2 * pause).min(1024);
        }
        node
    }

    fn unlock(&self) {
        self.held.store(false, Release);
    }

    fn next(&self) -> *mut Self {
        self.next.with(|next| unsafe { *next })
    }

    fn link(&self, to: *mut Self) {
        self.next.with_mut(|next| unsafe { *next = to });
    }
}

pub struct LockedList<K> {
    head: *mut Node<K>,
}

// SAFETY: nodes are never freed, and a link is used only with its node's lock held.
unsafe impl<K: Send + Sync> Send for LockedList<K> {}
unsafe impl<K: Send + Sync> Sync for LockedList<K> {}

impl<K: Ord> LockedList<K> {
    fn find(&self, key: &K) -> ([&Node<K>; 2], bool) {
        let mut before = Node::lock(self.head);
        let mut node = Node::lock(before.next());
        while node.key.as_ref() > Some(key) {
            before.unlock();
            (before, node) = (node, Node::lock(node.next()));
        }
        ([before, node], node.key.as_ref() == Some(key))
    }
}

impl<K: Ord + Send + Sync> SortedSet<K> for LockedList<K> {
    fn new() -> Self {
        Self { head: Node::new(None, Node::new(None, null_mut())) }
    }

    fn insert(&self, key: K) -> bool {
        let (held, found) = self.find(&key);
        if !found {
            held[0].link(Node::new(Some(key), held[0].next()));
        }
        held.into_iter().for_each(Node::unlock);
        !found
    }

    fn remove(&self, key: &K) -> bool {
        let (held, found) = self.find(key);
        if found {
            held[0].link(held[1].next());
        }
        held.into_iter().for_each(Node::unlock);
        found
    }

    fn contains(&self, key: &K) -> bool {
        let (held, found) = self.find(key);
        held.into_iter().for_each(Node::unlock);
        found
    }

    fn for_each(&self, visit: impl FnMut(&K)) {
        let nodes = std::iter::successors(unsafe { self.head.as_ref() }, |node| unsafe {
            node.next().as_ref()
        });
        let keys: Vec<_> = nodes.filter_map(|node| node.key.as_ref()).collect();
        keys.into_iter().rev().for_each(visit);
    }
}
