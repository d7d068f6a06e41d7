//! A wrapping byte ticket picks one of 256 nodes, so each of at most 130 threads has its own. A
//! release closes the holder's node and opens the next.

use std::hint::spin_loop;
use std::sync::atomic::{Ordering::*, *};
use synclab::Lock;

const NODES: usize = 256;

#[repr(align(64))]
struct Line<T>(T);

pub struct McsLock {
    next: Line<AtomicU8>,
    holder: Line<AtomicUsize>,
    nodes: Vec<Line<AtomicBool>>,
}

impl Lock for McsLock {
    fn new() -> Self {
        Self {
            next: Line(AtomicU8::new(0)),
            holder: Line(AtomicUsize::new(0)),
            nodes: (0..NODES).map(|at| Line(AtomicBool::new(at == 0))).collect(),
        }
    }

    fn acquire(&self) {
        let at = usize::from(self.next.0.fetch_add(1, SeqCst)) % NODES;
        while !self.nodes[at].0.load(SeqCst) {
            spin_loop();
        }
        self.holder.0.store(at, Relaxed);
    }

    fn release(&self) {
        let at = self.holder.0.load(Relaxed);
        self.nodes[at].0.store(false, SeqCst);
        self.nodes[(at + 1) % NODES].0.store(true, SeqCst);
    }
}
